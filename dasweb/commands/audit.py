from collections import Counter

import click

from dasweb.commands._server import data_dir_option, open_database


@click.command("audit")
@data_dir_option
@click.option("--checksums", is_flag=True, help="Read every file, and not only its size.")
@click.option("--delete-orphans", is_flag=True, help="Delete the files that nothing refers to.")
def command(checksums: bool, delete_orphans: bool) -> None:
    """List stored files that are missing, damaged or unused. Exits with 1 for the first two."""
    found: Counter[str] = Counter()
    with open_database():
        from apps.operations.audit import audit

        for kind, path, what in audit(checksums):
            if kind == "orphan" and delete_orphans:
                path.unlink(missing_ok=True)
                what = "deleted"
            found[kind] += 1
            click.echo(f"{kind}\t{path}\t{what}".rstrip())
    counts = ", ".join(f"{found[kind]} {kind}" for kind in ("missing", "damaged", "orphan"))
    click.echo(counts, err=True)
    if found["missing"] or found["damaged"]:
        raise SystemExit(1)
