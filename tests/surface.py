"""All that a release promises to keep, as facts by subject. Running this adds to the record."""

import inspect
import json
from importlib.metadata import entry_points
from pathlib import Path

import typer

import visiongraph
import visiongraph.scene
import visiongraph.toolkit
from visiongraph.cli.app import app
from visiongraph.graph import build_graph
from visiongraph.graph.catalog import installed_graphs
from visiongraph.node.registry import installed_nodes, nodes_in
from visiongraph.node.spec import spec_of
from visiongraph.studio.api import routes

RECORD = Path(__file__).with_name("surface.json")
# Users get these from the library, and do not make them.
NOT_CONSTRUCTED = {"Pipeline", "Result", "Run", "Stream", "GraphError", "NodeError", "Status"}


def needs(names):
    """One fact, so that a new thing which must be given is a removal too."""
    return "needs " + " ".join(sorted(names))


def signature(function):
    arguments = [a for a in inspect.signature(function).parameters.values() if a.name != "self"]
    for number, argument in enumerate(arguments):
        by_place = argument.kind <= argument.POSITIONAL_OR_KEYWORD
        yield f"{number}: {argument.name}" if by_place else argument.name
    fixed = (a for a in arguments if a.kind not in (a.VAR_POSITIONAL, a.VAR_KEYWORD))
    yield needs(argument.name for argument in fixed if argument.default is argument.empty)


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("visiongraph")]
    names = {n for base in ours for n in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def python():
    for module in (visiongraph, visiongraph.geometry, visiongraph.scene, visiongraph.toolkit):
        prefix = module.__name__.replace(".messages", "")
        yield prefix, module.__all__
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                yield f"{prefix}.{name}()", signature(value)
            elif inspect.isclass(value):
                yield f"{prefix}.{name}", members(value)
                if name not in NOT_CONSTRUCTED and inspect.isfunction(value.__init__):
                    yield f"{prefix}.{name}()", signature(value.__init__)
                for member in members(value):
                    if inspect.isroutine(method := getattr(value, member, None)) and callable(
                        method
                    ):
                        yield f"{prefix}.{name}.{member}()", signature(method)


def commands(command, path):
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    flags = [flag for p in command.params if p not in arguments for flag in p.opts]
    required = [p.opts[0] for p in command.params if p.required and p not in arguments]
    yield path, [*flags, needs([*required, f"{sum(p.required for p in arguments)} arguments"])]
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from commands(command.get_command(None, name), f"{path} {name}")


def inputs(ports):
    yield from (f"in {name}: {port.kind.__name__}" for name, port in ports.items())


def role_packages():
    for entry in entry_points(group="visiongraph.nodes"):
        if entry.value.startswith("visiongraph_nodes."):
            yield entry.value, nodes_in(entry.load())


def nodes():
    for name, cls in installed_nodes().items():
        spec = spec_of(cls)
        facts = [*inputs(spec.inputs), *spec.params]
        facts += [
            f"{n}={choice}"
            for n, p in spec.params.items()
            if p.type is not bool
            for choice in p.choices
        ]
        for port, output in spec.outputs.items():
            facts += [f"out {port}: {output.kind.__name__}"]
            facts += [f"column {c}" for c in output.columns if c not in output.internal_columns]
        required = [n for n, port in spec.inputs.items() if not port.optional]
        yield (
            f"node {name}",
            [*facts, needs([*required, *(n for n, p in spec.params.items() if p.required)])],
        )


def graphs():
    """With the names of their nodes, which `extends`, `--set` and `--tap` use."""
    for name in installed_graphs():
        graph = build_graph(name)
        blocks = [f"node {n}" for n in (*graph.nodes, *graph.subgraphs) if "/" not in n]
        required = needs(n for n, port in graph.inputs.items() if not port.optional)
        outputs = [f"out {output}" for output in graph.outputs]
        yield f"graph {name}", [*inputs(graph.inputs), *outputs, *graph.params, *blocks, required]


def surface():
    studio = ((f"studio api/{name}", signature(route)) for name, route in routes(None).items())
    command = commands(typer.main.get_command(app), "$ visiongraph")
    return {
        subject: sorted(set(facts))
        for subject, facts in (*python(), *command, *role_packages(), *nodes(), *graphs(), *studio)
    }


def lacking(wanted, present):
    def holds(fact, facts):
        """To need less than before breaks nothing."""
        fewer = (own for own in facts if own.startswith("needs") and fact.startswith("needs"))
        return fact in facts or any(set(own.split()) < set(fact.split()) for own in fewer)

    return [
        f"{subject}: {fact}"
        for subject, facts in wanted.items()
        for fact in (["itself"] if subject not in present else facts)
        if subject not in present or not holds(fact, present[subject])
    ]


if __name__ == "__main__":
    known, now = json.loads(RECORD.read_text()), surface()
    merged = {s: sorted({*known.get(s, ()), *now.get(s, ())}) for s in known | now}
    lines = ",\n".join(
        f"{json.dumps(subject)}: {json.dumps(merged[subject])}" for subject in merged
    )
    RECORD.write_text(f"{{\n{lines}\n}}\n")
