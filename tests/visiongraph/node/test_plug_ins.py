import os
import subprocess
import sys


def test_a_package_adds_nodes_and_graphs_through_entry_points(tmp_path):
    (tmp_path / "acme").mkdir()
    (tmp_path / "acme-1.dist-info").mkdir()
    files = {
        "acme/__init__.py": "from visiongraph import Node\n"
        "class HSVDouble(Node):\n    def process(self, x: int) -> int:\n        return 2 * x\n",
        "acme/twice.yaml": "inputs: {x: int}\nnodes: {a: {type: acme.hsv_double, inputs: {x: x}}}\n"
        "outputs: {y: a}\n",
        "acme-1.dist-info/METADATA": "Name: acme\nVersion: 1\n",
        "acme-1.dist-info/entry_points.txt": "[visiongraph.nodes]\nacme = acme\n"
        "[visiongraph.graphs]\nacme = acme\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    program = "import visiongraph; print(next(visiongraph.load('twice').run([21]))['y'])"
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert (
        subprocess.check_output([sys.executable, "-c", program], env=environment).strip() == b"42"
    )
