from support.doc_examples import run_example


def test_the_example_on_arrays(tmp_path):
    assert run_example("methods/propagation.md", "arrays", tmp_path) == ["True\n(98, 13, 13)\n(98, 40, 40)\n"]
