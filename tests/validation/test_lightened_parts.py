"""Parts with windows and pockets, against solid models of them that share no code with loadpath."""

import cadquery as cq
import pytest
from lightened import by_name, column, tool_column

import loadpath

pytestmark = pytest.mark.slow

# Cubic tetrahedra in NGSolve, with 70,000 to 170,000 unknowns; the last two meshes agree within 1.5 %.
COLUMNS = [
    pytest.param(("windows",), 0.420, 0.648, id="windows"),
    pytest.param(("one-wall", 100, 40), 0.0756, 0.302, id="windows in one wall"),
    pytest.param(("holes", 8), 0.0428, 0.124, id="small holes"),
    pytest.param(("pockets",), 0.219, 0.387, id="pockets"),
]


@pytest.mark.parametrize(("arguments", "along_y", "along_x"), COLUMNS)
def test_a_lightened_column_in_bending_and_in_twist(arguments, along_y, along_x):
    checks = by_name(loadpath.check(tool_column(column(*arguments))))
    assert checks["deflection: y"].demand == pytest.approx(along_y, rel=0.06)
    assert checks["deflection: x"].demand == pytest.approx(along_x, rel=0.06)
    assert checks["deflection: y"].passed == (along_y < 0.2)


STUDY = """format = 1
self_weight = false
nodes = {{ foot = [0, 0, 0], top = [0, 0, {height}] }}
supports = {{ foot = "fixed" }}
members = [{{ name = "post", from = "foot", to = "top", section = {{ file = "post.step" }}, material = "6061-T6", up = [0, 1, 0] }}]
loads = [{{ at = "top", force = [0, 500, 0] }}]
limits = {{ deflection = [{{ at = "top", max = 0.2 }}] }}
"""  # noqa: E501


def test_a_step_file_with_windows_is_the_whole_part_or_is_refused(tmp_path):
    solid = column("windows")
    cq.exporters.export(solid.solid().rotate((0, 0, 0), (1, 0, 0), 90), str(tmp_path / "post.step"))
    study = tmp_path / "post.toml"
    study.write_text(STUDY.format(height=600))
    result = loadpath.check(study)
    assert by_name(result)["deflection: top"].demand == pytest.approx(0.420, rel=0.06)
    assert result.mass_kg == pytest.approx(2700e-9 * solid.measures.volume)
    study.write_text(STUDY.format(height=900))
    with pytest.raises(loadpath.BuildError, match=r"post\.step has openings.*600 mm long, but the member is 900 mm"):
        loadpath.check(study)
