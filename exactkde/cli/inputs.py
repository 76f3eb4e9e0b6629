"""From a command's options to regions and to an executor."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..core import arguments
from ..core.errors import InputError, import_extra, shown
from ..core.exact import Exact, to_exact
from ..core.limits import check_limit
from ..core.types import Floats
from ..geometry.regions.arc import Arc, arc_on
from ..geometry.regions.region import Region
from ..geometry.regions.shapes import Box, Cap
from ..geometry.spaces.scales import Period, Scale
from ..io.write.csep import magnitude_edges

Options = dict[str, Any]


def keep_input(file: str, output: str | None) -> None:
    """Refuse to write a result over the data that it came from."""
    if output is not None and Path(output).is_file() and Path(file).is_file() and Path(output).samefile(file):
        raise InputError(f"{shown(output)} is the input file, which would be lost: choose another output")


def box_from(options: Options) -> Box | None:
    """The box of --lat and --lon. One that is left out spans the globe."""
    if options["lat"] is None and options["lon"] is None:
        return None
    return Box(lat=options["lat"] or (-90, 90), lon=options["lon"] or (-180, 180))


def regions_from(options: Options, with_box: bool = True) -> dict[str, Region]:
    """Every region that the options give, by name."""
    from ..io.regions import read_regions, uniquely_named

    named: list[tuple[str, Region]] = []
    box = box_from(options) if with_box else None
    if box is not None:
        west, east = box.lon
        crosses = west < 180 < east < west + 360
        named.append((f"box across 180, {east - west:g} degrees wide" if crosses else "box", box))
    for lat, lon, size in options["cap"]:
        radius = {"km": size[:-2]} if size.lower().endswith("km") else {"radius": size}
        named.append(("cap", Cap(lat=lat, lon=lon, **radius)))
    scale = Scale("radians" if options.get("radians") else "degrees")
    if options.get("period") is not None and not options["radians"]:
        scale = Period(length=options["period"])
    named += [(f"arc {ends[0]} to {ends[1]}", arc_on(scale, ends)) for ends in options.get("arc", ())]
    named += [(f"{first} to {last}", Arc.from_dates(first, last)) for first, last in options.get("dates", ())]
    named += [(f"{start} to {end}", Arc.from_times(start, end)) for start, end in options.get("times", ())]
    if options["regions"] is not None:
        keep_input(options["regions"], options.get("output"))
        stated = {"edges": options["edges"]} if options["edges"] else {}
        named += read_regions(
            options["regions"],
            name=options["name"],
            wrap=options["wrap"],
            merge=options["merge"],
            encoding=options["encoding"],
            **stated,
        ).items()
    return uniquely_named(named)


def required_regions(options: Options) -> dict[str, Region]:
    """`regions_from`, for a command that needs at least one."""
    regions = regions_from(options)
    if not regions:
        raise InputError("no region was given: use --lat and --lon, --cap, --regions, --arc, --dates or --times")
    return regions


def number_range(text: str, name: str, most: int) -> list[Exact]:
    """Numbers and inclusive ranges FIRST:LAST[:STEP], separated by commas."""
    numbers: list[Exact] = []
    for item in text.split(","):
        first, *rest = (to_exact(part, f"--{name}") for part in item.split(":"))
        last = rest[0] if rest else first
        step = rest[1] if len(rest) > 1 else to_exact(1)
        if len(rest) > 2 or step.sign() <= 0 or last < first:
            raise InputError(
                f"--{name} holds {shown(item)}: write a range as FIRST:LAST or FIRST:LAST:STEP, increasing"
            )
        steps = int((last - first).approximation() / step.approximation()) + 1
        check_limit(f"the length of --{name}", len(numbers) + steps, most, "use a shorter range")
        candidates = (first + step * k for k in range(steps + 1))
        numbers += [number for number in candidates if number <= last]
    return numbers


def magnitudes_from(options: Options) -> Floats | None:
    """The checked edges of --magnitudes."""
    given = options["magnitudes"]
    return None if given is None else magnitude_edges(number_range(given, "magnitudes", 10_000))


def _ignore_interrupts() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def executor_from(workers: str | None, scheduler: str | None) -> Iterator[Any]:
    """A pool of processes, a Dask client, or None."""
    if workers is not None and scheduler is not None:
        raise InputError("--workers starts local processes and --scheduler uses a cluster: give only one")
    if scheduler is not None:
        try:
            client = import_extra("distributed", "dask").Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {shown(scheduler)}: check the address") from error
        with client:
            yield client
    elif workers is not None:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        count = arguments.integer(workers, "--workers", 1)
        check_limit("--workers", count, 8 * (os.cpu_count() or 1), "use about one for each core")
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers, which share the cores
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _ignore_interrupts)
        try:
            yield pool
        except KeyboardInterrupt:
            for child in multiprocessing.active_children():
                child.terminate()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        yield None
