import subprocess
import sys

from pensionlens.reporting.shared.drawing import draw

SPEC = {
    "mark": "text",
    "data": {"values": [{"name": "연금 <b>", "gap": 0.1 + 0.2}, {"name": "£", "gap": None}]},
    "encoding": {"text": {"field": "name"}, "x": {"field": "gap", "type": "quantitative"}},
}


def test_a_chart_drawn_apart_is_the_same_and_spares_this_process_the_library():
    script = f"""
import sys
from pensionlens.reporting.shared.drawing import draw, drawing_apart
with drawing_apart():
    sys.stdout.buffer.write(draw({SPEC!a}).encode())
assert "vl_convert" not in sys.modules
"""
    assert subprocess.check_output([sys.executable, "-c", script]).decode() == draw(SPEC)
