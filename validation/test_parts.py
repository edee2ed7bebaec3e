"""A run of the validation takes up the parts that the same code kept, and no others."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from validation import page, parts, samplers, sections
from validation.rare import Extent


@pytest.fixture
def project(tmp_path):
    for name in ("simrel/laws/wear.py", "simrel/report/digits.py", "validation/loads.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("1")
    return tmp_path


@pytest.fixture
def calls():
    return []


@pytest.fixture
def powers(project, calls):
    """Each call is a new run."""

    def power(base, exponent):
        calls.append(base)
        return base**exponent

    power.__module__ = "validation.powers"

    def run(bases, exponent=2):
        with ThreadPoolExecutor(1) as pool:
            store = parts.Store(project / "kept", project)
            return parts.Parts(pool, store).map(power, zip(bases), exponent=exponent)

    return run


def test_only_what_is_missing_or_cut_short_is_run(powers, calls, project):
    assert powers([2]) == [4]
    [file] = project.rglob("*.pickle")
    assert powers([3, 2]) == [9, 4]
    assert powers([2], exponent=3) == [8]
    assert calls == [2, 3, 2]
    file.write_bytes(file.read_bytes()[:-3])
    assert powers([3, 2]) == [9, 4]
    assert calls == [2, 3, 2, 2]


@pytest.mark.parametrize(
    ("changed", "runs"),
    [("simrel/laws/wear.py", 2), ("validation/loads.csv", 2), ("simrel/report/digits.py", 1)],
)
def test_a_change_that_can_alter_a_number_runs_it_again(powers, calls, project, changed, runs):
    powers([2])
    (project / changed).write_text("2")
    powers([2])
    assert len(calls) == runs


def test_nothing_is_kept_of_a_run_during_which_the_code_changes(project):
    store = parts.Store(project / "kept", project)
    (project / "simrel/laws/wear.py").write_text("2")
    with pytest.raises(RuntimeError, match="changed during the run"):
        store.put("a part", 1)


def test_a_part_may_not_lie_in_a_file_that_the_hash_leaves_out():
    with pytest.raises(ValueError, match="would not be noticed"):
        parts.Parts(None).call(sections.prose, "")


def test_a_kept_part_fails_again_and_the_page_says_that_it_is_partial(project, monkeypatch):
    def run():
        store = parts.Store(project / "kept", project)
        return page.checked(["samplers"], Extent(), ThreadPoolExecutor(1), store)

    written, law = samplers.LAWS["exponential"]
    monkeypatch.setattr(page, "DRAWS", 2000)
    monkeypatch.setattr(samplers, "LAWS", {"exponential": ({"mean": 8}, law)})
    text, failures = run()
    assert failures == ["exponential"] * 2
    assert "only some of the checks" in text
    monkeypatch.setattr(samplers, "LAWS", {"exponential": (written, law)})
    assert run() == (text, failures)
