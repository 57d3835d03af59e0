"""A solution drawn on its coordinates."""

from pathlib import Path

from ....instances import InputError, Instance, Result, Solution
from ....instances.formats.files import PathLike, require_writable
from ....instances.plan import Plan
from ....instances.solution import as_solution
from ....instances.user_problem import ProblemSpec

MAP_SUFFIXES = (".png", ".svg", ".pdf", ".html")


def require_drawable(instance: Instance, path: PathLike, tiles: str | None = None) -> None:
    require_writable(Path(path), MAP_SUFFIXES)
    if not instance.has_coordinates:
        raise InputError(f"{path}: {instance.name} has no coordinates to draw")
    require_tiles(tiles)


def require_tiles(tiles: str | None) -> None:
    if tiles and not (tiles.startswith(("http://", "https://")) and "{z}" in tiles):
        raise InputError(
            f"{tiles}: the tiles' address must be like https://HOST/{{z}}/{{x}}/{{y}}.png"
        )


def plot_solution(
    instance: Instance,
    solution: Solution | Result,
    path: PathLike,
    *,
    tiles: str | None = None,
    problem: ProblemSpec = None,
) -> None:
    """Draw depots and routes as .png, .svg or .pdf, or as an interactive map in .html.

    `tiles` is the address of that map's streets. OpenStreetMap's are only for a page on a server.
    """
    from .picture import write_picture
    from .scene import Scene

    require_drawable(instance, path, tiles)
    scene = Scene.of(Plan(instance, as_solution(solution), problem))
    if Path(path).suffix.lower() == ".html":
        from .page import write_page

        write_page(scene, path, tiles)
    else:
        write_picture(scene, path)
