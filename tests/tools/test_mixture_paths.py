"""Only the bare name argon-methane.toml stands for the built-in mixture, in every program that takes a mixture."""

import pytest
from support.cases import box, case, region


@pytest.fixture(params=["hmm-run", "hmm-coordinator", "hmm-probe"])
def with_mixture(request, run, tmp_path):
    """with_mixture(name, code) is what the program says to that name, in tmp_path or in a file there."""

    def attempt(name, code):
        file, key = tmp_path / "input.toml", f'mixture = "{name}"\n'
        if request.param == "hmm-run":
            file.write_text(key + case(box([0], [1], 0.1), 1e-4, region("vapor")))
            done = run("hmm-run", file, "--check", "--model=untrained", code=code)
        elif request.param == "hmm-coordinator":
            file.write_text(key + "samples = 1\n[md]\nparticles = 512\nduration = 1.1e-12\nbox_scale = 0.25\n")
            done = run("hmm-coordinator", file, "--dataset", tmp_path / "out.h5", "--local-workers=1", code=code)
            (tmp_path / "out.h5").unlink(missing_ok=True)
        else:
            done = run("hmm-probe", "coexistence", "--fraction=0.3", "--mixture", name, cwd=tmp_path, code=code)
        return done.stdout + done.stderr

    return attempt


def test_the_bare_name_is_built_in_unless_there_is_such_a_file(with_mixture, tmp_path):
    assert with_mixture("argon-methane.toml", 0)
    (tmp_path / "argon-methane.toml").write_text("mine = 1")
    assert "argon-methane.toml:1" in with_mixture("argon-methane.toml", 2)


def test_a_missing_path_and_a_dead_link_are_refused(with_mixture, tmp_path):
    for name in ("mixturs/argon-methane.toml", "./argon-methane.toml", f"{tmp_path}/argon-methane.toml"):
        message = with_mixture(name, 2)
        assert name in message and "No such file" in message
    (tmp_path / "argon-methane.toml").symlink_to("unmounted")
    assert "No such file" in with_mixture("argon-methane.toml", 2)
