"""Switching on, each time in a new interpreter. These need the package to be installed."""

import multiprocessing

import pytest

WHICH = "import hpack; print(hpack.Encoder.__module__)"
WORKER = """
import multiprocessing, sys

def work():
    import hpack
    print(hpack.Encoder.__module__, flush=True)

if __name__ == "__main__":
    if "install" in sys.argv:
        import hpack_kit
        hpack_kit.install()
    worker = multiprocessing.get_context(sys.argv[1]).Process(target=work)
    worker.start()
    worker.join()
"""


def test_hpack_and_its_submodules_become_ours(python):
    result = python(
        "-c",
        "import importlib, hpack_kit; hpack_kit.install(); hpack_kit.install()\n"
        "for name in 'exceptions hpack huffman huffman_constants huffman_table struct table'.split():"
        " assert importlib.import_module('hpack.' + name) is getattr(hpack_kit, name)\n"
        "import h2.connection; print(type(h2.connection.H2Connection().decoder).__module__)",
    )
    assert result.stdout == "hpack_kit.hpack\n", result.stderr


def test_too_late_says_so_and_names_the_variable(python):
    error = python("-c", "import hpack, hpack_kit; hpack_kit.install()").stderr
    assert "RuntimeError: hpack_kit.install() was called too late" in error
    assert "HPACK_KIT_INSTALL=1" in error


def test_the_variable_switches_on(python):
    result = python("-I", "-c", WHICH, variable="1")
    assert (result.stdout, result.stderr) == ("hpack_kit.hpack\n", "")


@pytest.mark.parametrize("variable", [None, "", "0"])
def test_otherwise_nothing_of_ours_is_imported(python, variable):
    source = "import sys; print([name for name in sys.modules if 'hpack' in name])"
    result = python("-c", source, variable=variable)
    assert (result.stdout, result.stderr) == ("[]\n", "")


def test_any_other_value_is_reported(python):
    result = python("-c", WHICH, variable="off")
    assert result.stdout == "hpack.hpack\n"
    assert result.stderr.count("must be 1, 0 or empty, and is 'off'") == 1


def test_a_broken_package_is_reported_and_python_starts(python, environment, tmp_path):
    (tmp_path / "hpack_kit.py").write_text("raise ImportError('a broken build')")
    environment["PYTHONPATH"] = str(tmp_path)
    result = python("-c", WHICH, variable="1")
    assert result.stdout == "hpack.hpack\n"
    assert "HPACK_KIT_INSTALL is ignored" in result.stderr and "a broken build" in result.stderr


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.parametrize(("arguments", "variable"), [(["install"], None), ([], "1")])
def test_workers_follow_their_parent(python, tmp_path, method, arguments, variable):
    (tmp_path / "parent.py").write_text(WORKER)
    result = python("parent.py", method, *arguments, variable=variable)
    assert (result.stdout, result.stderr) == ("hpack_kit.hpack\n", "")


@pytest.mark.skipif("forkserver" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_a_fork_server_that_cannot_follow_is_reported(python):
    source = "import multiprocessing.forkserver as server, hpack_kit\n"
    result = python("-c", source + "server.ensure_running(); hpack_kit.install()")
    assert "RuntimeWarning: multiprocessing's fork server started before" in result.stderr


@pytest.mark.parametrize(("variable", "answer"), [(None, "the real hpack"), ("1", "hpack_kit")])
def test_the_command_says_which_one_a_process_gets(python, variable, answer):
    result = python("-m", "hpack_kit", variable=variable)
    assert result.stdout.startswith(f"import hpack gives {answer}"), result.stderr
