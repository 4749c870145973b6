"""What `spectrum`, `plot` and `integrate` share: their options, and the way from files to sticks."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import click

from xasquad.batch.tasks import Task
from xasquad.cli import options, params
from xasquad.cli.batch import each_run
from xasquad.cli.console import Console, reporting
from xasquad.cli.inputs import expand, has_piped_input, only_run_here
from xasquad.cli.output import Output
from xasquad.errors import UsageError
from xasquad.intensity.calculator import Request
from xasquad.intensity.transitions import Transitions
from xasquad.readers.options import ReadOptions
from xasquad.spectrum.combine import MODES, Combination, combine
from xasquad.spectrum.curves import UNITS, Broadening, Comparison, Spectrum, make_spectrum
from xasquad.spectrum.shapes import SHAPES
from xasquad.spectrum.sticks import SPLITS, Sticks

broadening = options.bundle(
    "broadening",
    Broadening,
    click.option(
        "--broaden",
        "width",
        type=params.WIDTH,
        help="Full width at half maximum, in eV, meV, cm-1 or hartree. [default: 1.0eV, or none with --lifetime]",
    ),
    click.option("--shape", type=click.Choice(SHAPES), help="The shape of unit area. [default: gaussian]"),
    click.option("--lifetime", type=params.LIFETIME, help="Convolve with this Lorentzian; auto is the core hole's."),
    click.option("--grow", "growth", type=params.GROWTH, help="linear:SLOPE[:START] or arctan:ADDED:CENTRE:SCALE."),
    click.option("--shift", type=params.ENERGY, default=0.0, help="Add this to all energies."),
    click.option("--range", type=params.OPTIONAL_RANGE, help="The energies shown, after the shift. [default: all]"),
    click.option("--top", type=params.OPTIONAL_WIDTH, help="Without --range, show this much below the highest line."),
    click.option("--step", type=params.WIDTH, help="The grid's spacing. [default: about a twentieth of the width]"),
    click.option(
        "--unit",
        type=click.Choice(tuple(UNITS), case_sensitive=False),
        default="f",
        help="f per eV, cross-section in Mb, or molar absorptivity. [default: f]",
    ),
    click.option(
        "--normalize", type=params.ChoiceOrNone(("max", "area")), help="Scale each curve to a maximum or area of 1."
    ),
)

combination = options.bundle(
    "combination",
    Combination,
    click.option(
        "--combine", "mode", type=click.Choice(MODES), help="What to do with several runs. [default: overlay]"
    ),
    click.option(
        "--weights", type=params.NUMBERS, help="A factor for each run. Without --combine, the runs are summed."
    ),
    click.option("--temperature", type=params.POSITIVE, default=298.15, help="In K, for boltzmann. [default: 298.15]"),
    options.flag("mix-levels", "Allow a sum of runs at different levels."),
    click.option(
        "--split", type=params.ChoiceOrNone(SPLITS), help="Add parts: by term, absorbing atom or acceptor character."
    ),
)


@dataclass(frozen=True)
class Measuring:
    measured: str | None
    columns: str | None
    group: str | None
    measured_unit: str | None
    edge_step: bool
    e0: float | None
    pre_range: tuple[float, float] | None
    post_range: tuple[float, float] | None
    subtract_edge: tuple[float, float] | None
    align: bool
    align_window: tuple[float, float] | None
    align_width: bool

    def load(self, console: Console) -> Comparison | None:
        # A step's details switch it on, unless the command line switches it off.
        details = (self.e0, self.pre_range, self.post_range)
        aligning = self.align or (not options.was_typed("align") and bool(self.align_width or self.align_window))
        normalising = self.edge_step or (not options.was_typed("edge_step") and details != (None, None, None))
        if self.measured is None:
            if aligning or normalising or self.subtract_edge or self.columns or self.group:
                raise UsageError("these options work on a measured spectrum; give it with --measured FILE")
            return None
        from xasquad.readers.dispatch import reported
        from xasquad.readers.measured import read_measured
        from xasquad.spectrum.edge import normalise_edge_step, subtract_rising_edge

        with reported(self.measured):
            measurement = read_measured(self.measured, columns=self.columns, group=self.group, unit=self.measured_unit)
            if normalising:
                measurement = normalise_edge_step(measurement, self.e0, self.pre_range, self.post_range)
            if self.subtract_edge:
                measurement = subtract_rising_edge(measurement, self.subtract_edge)
        console.tell(None, notes=[f"{self.measured}: {note}" for note in measurement.notes])
        return Comparison(measurement, aligning, self.align_window, self.align_width)


measuring = options.bundle(
    "measuring",
    Measuring,
    click.option("--measured", type=click.Path(), help="A measured spectrum: XDI, Athena, plain columns or CSV."),
    click.option("--columns", metavar="X,Y", help="Its columns: energy,norm or 1,3 or energy,ln(i0/itrans)."),
    click.option("--group", metavar="NAME", help="The group of an Athena project, by name or number."),
    click.option("--measured-unit", type=click.Choice(("eV", "keV"), case_sensitive=False), help="Of its energies."),
    options.flag("edge-step", "Normalise the measurement to an edge step of 1."),
    click.option("--e0", type=params.ENERGY, help="The edge energy for that. [default: the steepest rise]"),
    click.option("--pre-range", type=params.RANGE, help="Where the pre-edge line is fitted, from e0."),
    click.option("--post-range", type=params.RANGE, help="Where the post-edge curve is fitted, from e0."),
    click.option(
        "--subtract-edge", type=params.OPTIONAL_RANGE, help="Remove the rising edge under the pre-edge in this window."
    ),
    options.flag("align", "Fit shift and scale to the measurement. No first guess is needed."),
    click.option("--align-window", type=params.RANGE, help="Fit within these measured energies."),
    options.flag("align-width", "Fit the width of --broaden too."),
)


@dataclass(frozen=True)
class Pipeline:
    """All options on the way from files to a spectrum."""

    batch: options.Batch
    request: Request
    reading: ReadOptions
    broadening: Broadening
    combination: Combination
    measuring: Measuring
    quiet: bool

    def names(self) -> tuple[list[str], list[str], list[str]]:
        """The inputs, with warnings and notes on how they were found."""
        if self.batch.files or self.batch.files_from:
            return *expand(self.batch, self.reading.emission), []
        if has_piped_input() and self.measuring.measured != "-":
            return ["-"], [], []
        name = only_run_here(self.reading.emission)
        return [name], [], [f"reading {name}, the one run in this folder"]


def pipeline(command: options.Command) -> options.Command:
    calculation = options.calculation(
        options.LEVEL, options.ORIGIN, options.DIPOLE, *options.BEAM, options.AVERAGE, options.POPULATION
    )
    groups = (options.batch, broadening, combination, measuring, calculation, options.reading, options.common)
    return options.bundle("pipeline", Pipeline, *groups)(command)


@dataclass
class Gathered:
    """The sticks of a command's inputs, and what it needs to write its result."""

    pipeline: Pipeline
    console: Console
    comparison: Comparison | None
    settings: str
    spectra: list[Sticks] = field(default_factory=list)

    def spectrum(self, how: Broadening | None = None) -> Spectrum:
        spectrum = make_spectrum(self.spectra, how or self.pipeline.broadening, self.comparison)
        self.console.tell(None, spectrum.warnings, filter(None, [spectrum.fit_report()]))
        return spectrum


@contextmanager
def gathering(
    pipeline: Pipeline,
    inputs: tuple[list[str], list[str], list[str]],
    output: Output,
    details: bool = False,
    exact_sticks: bool = False,
) -> Iterator[Gathered | None]:
    """Read and combine the runs. Gives None if all failed; the exit status is then set on leaving."""
    names, warnings, notes = inputs
    how, reading, split = pipeline.broadening, pipeline.reading, pipeline.combination.split
    if options.was_typed("temperature") and pipeline.combination.mode != "boltzmann":
        raise UsageError("--temperature serves Boltzmann weights alone; add --combine boltzmann")
    output.protect([*names, pipeline.batch.files_from, pipeline.measuring.measured, *reading.companions])
    with reporting(pipeline.quiet, len(names)) as console:
        console.tell(None, warnings, notes)
        gathered = Gathered(pipeline, console, pipeline.measuring.load(console), options.settings_text())
        aligning = gathered.comparison is not None and gathered.comparison.align
        if aligning and how.shift:
            console.tell(None, notes=["--align fits the shift, so --shift is not used"])
        request = replace(pipeline.request, assign=split == "character")
        named = options.was_typed("population") or request.population != Request.population
        scheme = request.population if named and request.assign else None
        task = Task(reading, request, tables=True, details=details or split == "atom", population=scheme)
        made_with: dict[str, None] = {}

        def runs() -> Iterator[Transitions | None]:
            for run in each_run(names, task, pipeline.batch, console, output):
                made_with.update({run.settings: None} if run and run.settings else {})
                yield run

        # A fitted width may come out narrower than the given one.
        width = None if exact_sticks else how.narrowest() / (8 if pipeline.measuring.align_width else 1)
        gathered.spectra = combine(runs(), pipeline.combination, width, details)
        gathered.settings = " ".join([gathered.settings, *(f"[compute {text}]" for text in made_with)]).strip()
        yield gathered if gathered.spectra else None
