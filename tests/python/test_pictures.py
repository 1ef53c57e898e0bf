"""What the figures show, read back from Matplotlib's own objects."""

import signal

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import ejecta
import program
from ejecta.movie import Film
from ejecta.pictures import Painter
from ejecta.planes import _disturbed_layers
from program import COARSE_CRATER, SMALL_IMPACT, run


def lines_named(figure, label):
    return [line for axes in figure.axes for line in axes.lines if line.get_label() == label]


@pytest.fixture(scope="module")
def impact(tmp_path_factory):
    folder = tmp_path_factory.mktemp("impact")
    run("impact", folder, SMALL_IMPACT)
    return folder


def test_an_axisymmetric_field_is_mirrored_and_labelled(impact):
    (axes,) = (a for a in ejecta.open(impact).plot().axes if a.get_title() == "pressure (GPa)")
    shown = axes.images[0].get_array().filled(0)
    pressure = ejecta.open(impact).snapshots[-1].fields["pressure"]
    assert_array_equal(shown, np.hstack([pressure[:, ::-1], pressure]))
    assert axes.images[0].get_extent() == pytest.approx([-0.12, 0.12, 0, 0.18])
    assert (axes.get_xlabel(), axes.xaxis.get_major_formatter()(0.1)) == ("r (mm)", "100")
    assert axes.yaxis.get_major_formatter()(0.1) == "100"
    assert axes.images[0].colorbar.formatter(2e9) == "2"


def test_an_obstacle_is_painted_over_the_flow(tmp_path):
    run("mach_3_step", tmp_path, {"grid.cells": [30, 10], "time": {"max_steps": 3}})
    step = np.zeros((10, 30), dtype=bool)
    step[:2, 6:] = True
    assert_allclose(ejecta.open(tmp_path).snapshots[-1].fields["obstacle"], step, atol=1e-6)
    field, paint = ejecta.open(tmp_path).plot(field="density").axes[0].images
    assert_array_equal(field.get_array().mask, step)
    assert_array_equal(paint.get_array()[..., 3], step)


@pytest.fixture(scope="module")
def crater(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crater")
    run("crater", folder, COARSE_CRATER)
    return ejecta.open(folder)


def test_each_half_has_its_own_field_scale_and_limits(impact):
    options = {"log": "pressure", "limits": [(1e8, 1e11), (None, 3000)], "window": [(-0.05, 0.06)]}
    figure = ejecta.open(impact).plot(field="pressure,speed", **options)
    (axes,) = figure.axes
    left, right = axes.images
    fields = ejecta.open(impact).snapshots[-1].fields
    assert_allclose(
        right.get_array().filled(0), np.hypot(fields["velocity_r"], fields["velocity_z"])
    )
    assert (left.get_extent()[1], right.get_extent()[1]) == (-0.12, 0.12)
    assert (left.norm(1e9), right.get_clim()[1]) == (pytest.approx(1 / 3), 3000)
    assert [bar.get_title() for bar in axes.child_axes] == ["pressure (GPa)", "speed (km/s)"]
    assert (axes.get_xlim(), figure.get_facecolor()) == ((-0.05, 0.06), (1, 1, 1, 1))


@pytest.mark.parametrize(("kind", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_a_panel_is_saved_for_a_paper(impact, tmp_path, kind, start):
    flags = ("--field", "density,particles", "--window", "-5cm:50mm,:0.15", "--limits", "0:")
    program.ejecta("plot", impact, *flags, "--out", tmp_path / f"figure.{kind}")
    assert (tmp_path / f"figure.{kind}").read_bytes().startswith(start)


def test_the_measures_are_drawn_from_their_tables(crater):
    (growth,) = lines_named(crater.plot(show="crater"), "depth")
    assert_array_equal(growth.get_ydata(), crater.history["crater_depth"])
    (ejected,) = lines_named(crater.plot(show="ejecta"), " all")
    assert ejected.get_xydata()[-1] == pytest.approx(
        [crater.ejecta["speed"].min(), crater.results["ejecta_mass"]]
    )
    (sizes,) = lines_named(crater.plot(show="fragments"), " all")
    assert list(sizes.get_xydata()[0]) == [crater.fragments["diameter"].max(), 1]
    labels = {axes.get_xlabel() for axes in crater.plot().axes}
    assert {"time (µs)", "speed of ejection (km/s)", "distance from the centre (mm)"} <= labels


def test_peak_pressure_is_drawn_where_the_matter_began(crater):
    (mesh,) = crater.plot(show="peak_pressure").axes[0].collections
    corners = mesh.get_coordinates()
    peaks = mesh.get_array().reshape(corners.shape[0] - 1, -1)
    assert not np.ma.getmaskarray(peaks)[corners[1:, 0, 1] <= 0].any()
    row, column = np.unravel_index(peaks.argmax(), peaks.shape)
    assert np.hypot(*corners[row, column]) < 0.004


def test_a_sweeps_labels_keep_apart(tmp_path):
    laws = [f'{{"eos":"ideal_gas","gamma":1.{n}}}' for n in range(2, 8)]
    varied = (
        f"--vary=materials.gas={','.join(laws)}",
        '--vary=viscosity={},{"linear":0.25,"quadratic":1.5}',
    )
    program.ejecta("sweep", "sod", *varied, "--set=grid.cells=[8]", "--jobs=2", "--out", tmp_path)
    figure = ejecta.open(tmp_path).plot()
    figure.draw_without_rendering()
    assert all(
        figure.bbox.contains(*corner) for corner in figure.legends[0].get_window_extent().corners()
    )
    for axes in figure.axes:
        labels = axes.get_xticklabels()
        assert len({label.get_text() for label in labels}) == len(laws)
        assert all(label.get_rotation() > 30 for label in labels)


def test_a_shock_tube_is_drawn_over_its_exact_solution(tmp_path):
    run("sod", tmp_path, {})
    density, velocity, *_ = lines_named(ejecta.open(tmp_path).plot(), "Riemann's solution")
    assert np.interp(0.75, *density.get_data()) == pytest.approx(0.26557, rel=1e-4)
    assert np.nanmax(velocity.get_ydata()) == pytest.approx(0.92745, rel=1e-4)


def test_a_blast_is_drawn_over_sedovs(tmp_path):
    run("sedov", tmp_path, {"grid.cells": [24, 24], "output.snapshots": 1})
    (line,) = lines_named(ejecta.open(tmp_path).plot(), "Sedov's solution")
    assert max(line.get_ydata()) / line.get_ydata()[-1] == pytest.approx(6, rel=1e-3)


def test_a_solid_is_sliced_through_its_most_disturbed_cell(tmp_path):
    grid = {"cells": [5, 4, 3], "lower": [0, 10, 20], "upper": [5, 18, 29]}
    spot = {"lower": [3, 12, 26], "upper": [4, 14, 29]}
    regions = [{"material": "target"}, {"material": "target", "box": spot, "pressure": 1e9}]
    run("impact_3d", tmp_path, {"grid": grid, "regions": regions, "time.end": 0})
    titles = {axes.get_title() for axes in ejecta.open(tmp_path).plot().axes}
    assert {f"pressure (MPa) at {at} m" for at in ("x = 3.5", "y = 13", "z = 27.5")} <= titles


@pytest.mark.parametrize("flags", [(), ("--poster", "pressure"), ("--field", "speed,pressure")])
def test_a_movie_has_a_different_frame_for_each_snapshot(impact, flags):
    program.ejecta("plot", impact, "--movie", *flags)
    with Image.open(impact / "movie.gif") as movie:
        assert movie.n_frames == 3  # Pillow would join frames that were alike


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (("--poster", "heat"), "choose from"),
        (("--movie", "--out", "movie.png"), ".gif"),
        (("--fps", "3"), "--movie"),
        (("--field", "heat"), "speed"),
        (("--field", "speed,density,pressure"), "halves"),
        (("--field", "speed", "--log", "--limits", "0:1"), "0 < LOW"),
        (("--field", "speed", "--limits", "2:1"), "LOW:HIGH"),
        (("--log",), "add --field"),
        (("--show", "crater"), "add its measure"),
        (("--show", "peak_pressure"), "measure.shock"),
        (("--out", "nowhere/plot.png"), "no folder"),
    ],
)
def test_bad_options_say_what_to_do(impact, tmp_path, flags, said):
    assert said in program.ejecta("plot", impact, *flags, status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_a_run_in_progress_is_drawn(tmp_path):
    settings = SMALL_IMPACT | {"time.end": 1, "boundaries.z": "wall", "output.history_every": 50}
    with program.launch(*program.run_arguments("impact", tmp_path, settings), "--threads=1") as job:
        try:
            program.wait_for(lambda: list(tmp_path.glob("snapshots/*.h5")), job)
            assert "(running)" in ejecta.open(tmp_path).plot().get_suptitle()
        finally:
            job.send_signal(signal.SIGTERM)


@pytest.mark.parametrize(
    ("example", "settings"),
    [("sod", {"grid.cells": [40]}), ("impact", SMALL_IMPACT), ("fpu", {"time.end": 100})],
)
def test_a_frame_on_used_axes_and_backdrop_is_the_frame_drawn_afresh(tmp_path, example, settings):
    run(example, tmp_path, {**settings, "output.snapshots": 4})
    painter = Painter(tmp_path, slice(None))
    used = Film(painter, has_palette=False)
    earlier, frame = (np.asarray(used.frame(number), float) for number in (3, 2))
    fresh = np.asarray(Film(painter, has_palette=False).frame(2), float)
    # Only a legend may have chosen another corner.
    assert np.abs(frame - fresh).mean() <= 0.1 * np.abs(frame - earlier).mean()


def test_a_long_movie_keeps_its_frames_in_order(tmp_path):
    run("sod", tmp_path, {"grid.cells": [40], "output.snapshots": 24})
    program.ejecta("plot", tmp_path, "--movie")
    film = Film(Painter(tmp_path, slice(None)), has_palette=True)
    film.frame(0)
    with Image.open(tmp_path / "movie.gif") as movie:
        assert movie.n_frames == 25
        movie.seek(17)
        assert_array_equal(movie.convert("RGB"), film.frame(17).convert("RGB"))


def test_a_hot_shell_is_sliced_through_its_middle():
    shell = "1 < (x - 0.5)^2 + y^2 + z^2 && (x - 0.5)^2 + y^2 + z^2 < 1.5 + 0.02*y"
    snapshot = ejecta.Simulation(
        {
            "model": "pic",
            "grid": {"cells": [17, 17, 17], "lower": [-2.125] * 3, "upper": [2.125] * 3},
            "materials": {"gas": "air"},
            "regions": [{"material": "gas", "where": shell}],
            "time": {"end": 1},
        }
    ).snapshot()
    assert _disturbed_layers(snapshot) == [8, 8, 10]
