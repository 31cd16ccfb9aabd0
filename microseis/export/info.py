"""What a file needs to know beyond its events."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CatalogInfo:
    name: str
    crs: str | None = None
    datum_elevation_m: float | None = None
    simulated: bool = False
    id_prefix: str = "smi:dasweb/catalog"  # starts every QuakeML identifier

    @property
    def title(self) -> str:
        """Made-up events must never pass for real ones, wherever the file travels."""
        return f"{self.name} (simulated)" if self.simulated else self.name
