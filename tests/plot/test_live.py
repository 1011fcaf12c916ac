"""The live map: its server, by plain requests, and its page in real browsers."""

import http.client
import json
import os
import re
import tomllib
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import mincds

EXAMPLES = Path(__file__).parents[2] / "examples"
# A ring of eight, 100 m apart, with a tail.
PLACES = dict(zip("abcdefghi", [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (3, 2)], strict=True))
PROJECT = """# Our village
graph = "sites.csv"
radius = 120  # measured in May
gateways = [
    "a",  # the town hall
]
add_gateways = 2
"""


class Client:
    def __init__(self, address):
        self.address = address
        self.parts = urlsplit(address)
        self.state = {"version": 0, "work": "improving"}
        self.wait()

    def request(self, path, body=None, **headers):
        connection = http.client.HTTPConnection(self.parts.netloc, timeout=120)
        target = path if path.startswith("/") else self.parts.path + path
        connection.request("GET" if body is None else "POST", target, body, headers)
        with connection.getresponse() as answer:
            return answer.status, answer.read()

    def wait(self):
        """Until a later state, in which nothing goes on."""
        while not (state := json.loads(self.request(f"state/{self.state['version']}")[1])).get("plan") or state["work"]:
            self.state["version"] = state["version"]
        self.state = state
        return state

    def act(self, do, **action):
        self.state["version"] = json.loads(self.request("state/0")[1])["version"]
        assert self.request("act", json.dumps({"do": do, **action}))[0] == 202
        return self.wait()

    @property
    def plan(self):
        return json.loads(self.request("plan.json")[1])


@pytest.fixture
def serve(start_cli, write):
    rows = [f"{name},{47 + north / 1112},{8 + east / 758}" for name, (east, north) in PLACES.items()]
    write("sites.csv", "\n".join(["id,lat,lon", *rows]))
    write("village.toml", PROJECT)

    def start(*arguments):
        process = start_cli("serve", *arguments, "--no-browser", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
        return Client(re.search(r"http://127\.0\.0\.1\S+", process.stdout.readline())[0])

    return start


def test_only_its_own_page_gets_in(serve):
    client = serve("village.toml")
    assert client.request("")[0] == client.request("", Origin=f"http://{client.parts.netloc}")[0] == 200
    refused = [
        client.request("/"),
        client.request(f"/{'0' * 32}/"),
        client.request("", Host="mincds.example"),
        client.request("act", '{"do": "save"}', Origin="http://mincds.example"),
        client.request("act", '{"do": "save"}', Origin="null"),
    ]
    assert [status for status, _ in refused] == [403] * 5
    assert [client.request("act", body)[0] for body in ("[", "[" * 10**4, "1", " " * 200_000)] == [400, 400, 400, 413]
    assert client.request("plan.py")[0] == 409
    assert "does not know" in client.act("set", values={"budget": "sites.csv"})["error"]
    assert "does not know" in client.act("role", role="nodes", node="a")["error"]


def test_actions_change_the_plan_and_what_is_saved_is_the_same_problem(serve, tmp_path):
    client = serve("village.toml", "--cover", "1")
    first = client.plan["backbone"]
    assert client.act("role", role="require", node="i")["change"].startswith("1 relay added, 0 removed; cost ")
    assert client.plan["backbone"] == [*first, "i"]
    client.act("undo")
    assert client.plan["backbone"] == first
    client.act("role", role="forbid", node="b")
    before = client.plan
    assert "no backbone exists" in client.act("role", role="forbid", node="h")["error"]
    assert client.plan == before
    client.act("site", node=None, at=[8 + 1 / 758, 47 + 1 / 1112])
    client.act("role", role="gateways", node="e")
    client.act("role", role="without", node="i")
    client.act("keep out", corners=[[7.999, 47.0015], [8.0005, 47.0015], [8, 47.003]])
    assert not client.act("set", values={"max_hops": 3, "failures": 1})["isSaved"]
    assert client.act("save")["isSaved"]
    text = (tmp_path / "village.toml").read_text()
    assert all(comment in text for comment in ("# Our village", "# measured in May", "# the town hall"))
    assert tomllib.loads(text)["add_gateways"] == 2
    again = mincds.solve(tmp_path / "village.toml")
    assert (again.problem_hash, again.forbidden, again.gateways) == (
        client.plan["problem_hash"],
        ["b", "g"],
        ["a", "e"],
    )
    for extension in client.state["formats"]:
        status, content = client.request(f"plan.{extension}")
        assert status == 200 and content and b'id="controls"' not in content


def test_an_edit_made_meanwhile_is_not_overwritten(serve, write):
    client = serve("village.toml")
    client.act("set", values={"budget": 3})
    path = write("village.toml", PROJECT + "seed = 1\n")
    assert "edited meanwhile" in client.act("save")["error"]
    assert path.read_text() == PROJECT + "seed = 1\n"
    assert b"budget = 3" in client.request("plan.toml")[1]
    assert sorted(one.name for one in path.parent.iterdir()) == ["sites.csv", "village.toml"]


def test_a_project_that_is_not_the_one_in_use_is_not_overwritten(serve, write):
    path = write("mincds.toml", PROJECT)
    assert "To keep your changes" in serve("sites.csv", "--radius", 120).act("save")["error"]
    assert path.read_text() == PROJECT


def test_a_plan_stays_close_unless_asked(serve, write, tmp_path):
    write("prices.csv", "id,price\n" + "".join(f"{name},{10 + (name in 'bc')}\n" for name in PLACES))
    client = serve("sites.csv", "--radius", 120, "--gateway", "a,e", "--nodes", "prices.csv", "--cost", "price")
    client.act("role", role="require", node="b")
    dear = client.plan
    assert "afresh would cost" in client.act("take back", key="require", value="b")["change"]
    assert (client.plan["backbone"], client.plan["optimal"]) == (dear["backbone"], False)
    client.act("plan", close=False)
    assert client.plan["cost"] == dear["cost"] - 1
    client.act("save")
    assert mincds.solve(tmp_path / "mincds.toml").cost == client.plan["cost"]


@pytest.mark.parametrize(("demand", "stays"), [(1010, True), (2000, False)])
def test_under_a_budget_a_plan_stays_close_if_that_loses_little(serve, write, demand, stays):
    write("star.txt", "gate left\ngate right\nleft farm\nright mill\n")
    write("people.csv", f"id,people\ngate,1\nleft,1\nright,1\nfarm,1000\nmill,{demand}\n")
    terms = ["--gateway", "gate", "--budget", 2, "--demand", "people", "--forbid", "right"]
    client = serve("star.txt", "--nodes", "people.csv", *terms)
    change = client.act("take back", key="forbid", value="right")["change"]
    assert client.plan["backbone"] == ["gate", "left" if stays else "right"]
    assert (client.plan["served_bound"], client.plan["optimal"]) == (3 + demand, not stays)
    assert ("afresh would serve 1 % more" in change) == stays


@pytest.mark.parametrize(
    "browser", ["chromium", "phone", pytest.param("firefox", marks=pytest.mark.slow)], indirect=True
)
def test_the_page_acts(serve, browser, tmp_path):
    browser.get(serve("village.toml").address)

    def click(selector):
        browser.execute_script("document.querySelector(arguments[0]).click()", selector)

    def until_it_says(element, words):
        text = "return byId(arguments[0]).textContent"
        WebDriverWait(browser, 60, 0.05).until(lambda _: words in browser.execute_script(text, element))

    browser.find_element("id", "search").send_keys("i", Keys.ENTER)
    browser.find_element("name", "require").click()
    until_it_says("status", "1 relay added")
    until_it_says("actions", "✓ Require")
    ActionChains(browser).send_keys(Keys.ESCAPE).perform()
    browser.find_element("name", "max_hops").send_keys("1", Keys.TAB)
    until_it_says("status", "Not done: no backbone exists")
    click("#new-site")
    ActionChains(browser, duration=0).move_to_element(browser.find_element("id", "map")).click().perform()
    until_it_says("entries", "site-1 is a new site")
    click("#undo")
    until_it_says("status", "Undone")
    click("#save")
    until_it_says("save", "Saved to village.toml")
    saved = tomllib.loads((tmp_path / "village.toml").read_text())
    assert (saved["require"], "sites" in saved, "max_hops" in saved) == (["i"], False, False)
