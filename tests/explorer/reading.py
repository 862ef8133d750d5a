"""Helpers that read the explorer's pages without a browser."""

import functools
import html
import re

import baseball_spiel
from baseball_spiel.evaluation.choices import choices_in
from baseball_spiel.explorer.pages import application
from baseball_spiel.explorer.phrases import Caption
from baseball_spiel.policies.given import as_policy
from tests.support import CARDS, network


@functools.cache
def poor(game=CARDS, view="information_state"):
    return choices_in(baseball_spiel.load_game(game), as_policy(network, view))


@functools.cache
def solved(game, method=None):
    solution = baseball_spiel.solve(game, method)
    return choices_in(solution.game, solution.policy)


@functools.cache
def client_of(choices, identity="test"):
    return application(choices, Caption("a test's", "made by a test", identity)).test_client()


def html_of(choices, address, within="main"):
    """Returns the first element that starts with `within`, such as `section id="next"`."""
    page = client_of(choices).get(address).text
    return re.search(rf"<{within}.*?</{within.split()[0]}>", page, re.DOTALL)[0]


def words_of(markup):
    return html.unescape(" ".join(re.sub(r"<[^>]*>", " ", markup).split()))


def text_of(choices, address, status=200):
    response = client_of(choices).get(address)
    assert response.status_code == status, response.text
    return words_of(response.text.split("</style>")[1])


def links(choices, address, within="main"):
    found = re.findall(r'href="([^"]*)"', html_of(choices, address, within))
    return [html.unescape(link) for link in found]


def next_links(choices, address):
    return links(choices, address, 'section id="next"')
