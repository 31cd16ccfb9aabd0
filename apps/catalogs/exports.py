"""A catalog as a file."""

from django.http import FileResponse

from apps.catalogs.models import Catalog
from apps.catalogs.storage import read_events
from apps.common.downloads import file_download
from microseis.export import FORMATS, CatalogInfo

FORMAT_LABELS = [("csv", "CSV"), ("xlsx", "Excel"), ("quakeml", "QuakeML"), ("geojson", "GeoJSON")]


def info_of(catalog: Catalog) -> CatalogInfo:
    site = catalog.stage.site
    return CatalogInfo(
        name=catalog.name,
        crs=site.crs or None,
        datum_elevation_m=site.datum_elevation_m,
        simulated=site.simulated,
        id_prefix=f"smi:dasweb/catalog/{catalog.pk}",
    )


def download_catalog(catalog: Catalog, file_format: str) -> FileResponse:
    form, (_, table) = (
        FORMATS[file_format],
        read_events(catalog.events.kept(), bool(catalog.detector)),
    )
    mark = " simulated" if catalog.simulated else ""
    name = f"{catalog.stage.name[:60]} {catalog.name[:60]}{mark}.{form.extension}"
    return file_download(
        lambda file: form.write(table, info_of(catalog), file), name, form.media_type
    )
