"""What a server that the user's saved settings chose is told, and is not."""

import os
import uuid
from pathlib import Path

import pytest
from prefect_api import dead_proxy, eventually, everything_stored, post, without_settings
from publisher import Answer, publisher
from support import run_command, small_panel, write_study

from pensionlens import InputError, open_run
from pensionlens.flows import sharing
from pensionlens.flows.server import connected

ADDRESS = "http://127.0.0.1:9/api"  # Only ever named, never called.
SAVED = {
    "profiles.toml": 'active = "office"\n[profiles.office]\nPREFECT_API_URL = "{}"\n',
    ".env": "export PREFECT_API_URL='{}'\n",
    "prefect.toml": 'api.url = "{}"\n',
    "pyproject.toml": '[tool.prefect.api]\nurl = "{}"\n',
}


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """A function that gives Prefect these variables and files, as if it had just been imported."""
    from prefect import context

    def load(address=ADDRESS, files=(), **variables):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(os, "environ", without_settings() | {"PREFECT_HOME": str(tmp_path)} | variables)
        for name in files:
            (tmp_path / name).write_text(SAVED[name].format(address))
        # The first reading finds the profiles' file, and the second its profile.
        for _ in range(2):
            monkeypatch.setattr(context, "GLOBAL_SETTINGS_CONTEXT", context.root_settings_context())

    return load


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (["profiles.toml"], "profile 'office'"),
        (["pyproject.toml", "profiles.toml"], "pyproject.toml"),
        (["prefect.toml", "pyproject.toml"], "prefect.toml"),
        (SAVED, ".env"),
    ],
)
def test_a_saved_server_is_traced_to_where_it_was_saved(settings, files, expected):
    settings(files=files)
    server = sharing.named_server()
    assert (server.address, server.shares) == (ADDRESS, False)
    assert server.chosen_by.endswith(expected)


@pytest.mark.parametrize(
    ("variables", "shares"),
    [
        ({"PENSIONLENS_SHARE_SCHEMES": "1"}, True),
        ({"PREFECT_API_URL": ADDRESS}, True),
        ({"PREFECT_API_URL": ADDRESS, "PENSIONLENS_SHARE_SCHEMES": "No"}, False),
        # A worker hands on its profile's server in this variable.
        ({"PREFECT_API_URL": ADDRESS, "PREFECT__FLOW_RUN_ID": str(uuid.uuid4())}, False),
    ],
)
def test_only_the_user_opts_in(settings, variables, shares):
    settings(files=["profiles.toml"], **variables)
    assert sharing.named_server().shares == shares


def test_an_empty_address_sets_a_profile_aside(settings):
    settings(files=["profiles.toml"], PREFECT_API_URL="")
    assert sharing.named_server() is None


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"PENSIONLENS_SHARE_SCHEMES": "off"}, "Set it to 1 or 0"),
        ({"ALL_PROXY": "socks4://{}"}, "Unset ALL_PROXY"),
    ],
)
def test_a_faulty_variable_is_explained(settings, variables, expected):
    with publisher() as server:
        place = server.address.removeprefix("http://")
        settings(
            server.address,
            ["profiles.toml"],
            **{name: text.format(place) for name, text in variables.items()},
        )
        with pytest.raises(InputError, match=expected), connected():
            pass
    assert server.requests == []


def test_a_server_that_refuses_the_key_is_announced_first_and_without_secrets(settings, capsys):
    with publisher() as cloud:
        for route in ("hello", "admin/version"):
            cloud.answers[f"/api/accounts/1/workspaces/2/{route}"] = [Answer(status=401)]
        address = f"{cloud.address}/api/accounts/1/workspaces/2"
        settings(address.replace("//", "//ann:secret@"), ["profiles.toml"])
        with pytest.raises(InputError, match=r"profile 'office', refuses you.*PREFECT_API_KEY"), connected():
            pass
    assert capsys.readouterr().err.startswith(f"Using the Prefect server at {address}, chosen by your")


def test_a_profiles_server_is_announced_and_learns_no_scheme(prefect_server, tmp_path):
    panel = small_panel().assign(name="Quillfeather plc")
    panel["scheme_id"] = "QZX" + panel["scheme_id"]
    panel.loc[panel["scheme_id"] == "QZX0003", ["discount_rate", "obligation"]] = [5.93, 918273645.0]
    good = write_study(tmp_path / "Quillfeather", panel, name="Quillfeather")
    bad = write_study(tmp_path / "bad", panel.rename(columns={"obligation": "obligation QZX0003"}))
    (tmp_path / "profiles.toml").write_text(
        SAVED["profiles.toml"].format(prefect_server) + "PREFECT_LOGGING_LOG_PRINTS = true\n"
    )
    home = Path(os.environ["PREFECT_HOME"])

    def runs():
        return {run["id"]: run for run in post(prefect_server, "flow_runs/filter", sort="START_TIME_DESC")}

    earlier = runs()
    with dead_proxy() as proxies:
        # No login is set: that of the server on this port is found under PREFECT_HOME.
        environment = without_settings() | proxies | {"PREFECT_HOME": str(home)}
        environment["PREFECT_PROFILES_PATH"] = str(tmp_path / "profiles.toml")
        done, failed = (run_command("run", study, env=environment) for study in (good, bad))
    assert done.returncode == 0, done.stderr
    assert done.stderr.startswith(
        f"Using the Prefect server at {prefect_server}, chosen by your Prefect profile 'office'. It is sent no"
    )
    assert "QZX0003" in set(open_run(done.stdout.strip()).table("watchlist")["scheme_id"])
    assert failed.returncode == 2
    assert "QZX0003" in failed.stderr
    assert "Traceback" not in failed.stderr

    failures = [key for key, run in runs().items() if key not in earlier and run["state_type"] == "FAILED"]
    assert len(failures) == 2
    for run_id in failures:
        last = {
            "event": {"name": ["prefect.flow-run.Failed"]},
            "resource": {"id": [f"prefect.flow-run.{run_id}"]},
        }
        eventually(lambda last=last: post(prefect_server, "events/filter", filter=last)["events"])
    stored = everything_stored(home)
    assert "WithheldError: InputError" in stored
    assert [word for word in ("QZX0", "Quillfeather", "918273645") if word.lower() in stored.lower()] == []
