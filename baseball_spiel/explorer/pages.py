"""The web application. It has no script and no file to serve: each page is one piece of HTML."""

import secrets
from functools import cache, partial
from typing import Any

import flask
import jinja2
from markupsafe import Markup
from werkzeug.exceptions import HTTPException, NotFound, SecurityError

from baseball_spiel.errors import InputError
from baseball_spiel.evaluation.choices import Choices
from baseball_spiel.explorer import addresses, pads, phrases
from baseball_spiel.explorer.addresses import Addresses
from baseball_spiel.explorer.practice import Practice
from baseball_spiel.explorer.spots import HARDLY, cost_digits, leak_rows, path_to
from baseball_spiel.game import position
from baseball_spiel.model.kernel import aim_of, family_of
from baseball_spiel.model.rules import ACTIONS, OUTCOMES, PLAYERS
from baseball_spiel.report import palette, wording
from baseball_spiel.report.templating import environment_of

LOOPBACK = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}
_PITCH_LABEL = '<i style="background:{}"></i>{}'


def _templates(choices: Choices, caption: phrases.Caption, links: Addresses) -> jinja2.Environment:
    model, templates = choices.game.model, environment_of(__package__)
    kernel, digits = model.kernel, cost_digits(model)
    colours, pitch_names = palette.family_colours(kernel.pitches), phrases.pitch_names(kernel)
    looks = [*map(phrases.look, kernel.cues)] if choices.game.referee.has_cues else []
    templates.auto_reload = False
    templates.filters |= {
        "words": phrases.words,
        "kind_and_place": phrases.kind_and_place,
        "look": phrases.look,
        "share": phrases.share,
        "chance": phrases.chance,
        "cost": lambda cost, more=0: f"{cost:z.{digits + more}f}",
        "signed": lambda value: f"{value:+z.{digits}f}",
    }
    templates.globals |= {
        "choices": choices,
        "caption": caption,
        "hands": phrases.hands(choices.game),
        "model": model,
        "has_cues": choices.game.referee.has_cues,
        "has_chase": "chase" in map(aim_of, kernel.pitches),
        "pads": pads.pads_of(kernel.pitches),
        "commonest_first": pads.commonest_first,
        # [phase][move]
        "move_names": [pitch_names, looks, ACTIONS, [*map(phrases.words, OUTCOMES)]],
        "pitch_labels": [
            Markup(_PITCH_LABEL).format(colours[family_of(pitch)], name)
            for pitch, name in zip(kernel.pitches, pitch_names, strict=True)
        ],
        "links": links,
        "path_to": partial(path_to, choices.game),
        "position": position,
        "wording": wording,
        "HARDLY": HARDLY,
        "PLAYERS": PLAYERS,
        "zip": zip,
    }
    for name in templates.list_templates():  # now, or the first click would compile them
        templates.get_template(name)
    return templates


def application(choices: Choices, caption: phrases.Caption) -> flask.Flask:
    """Returns the explorer's pages for one policy."""
    app = flask.Flask(__name__, static_folder=None)
    links = Addresses(choices.game, caption.identity)
    app.config["TRUSTED_HOSTS"] = [LOOPBACK, "localhost"]
    templates, request = _templates(choices, caption, links), flask.request
    rows = [leak_rows(choices, player) for player in range(2)]

    def page(template: str, **names: Any) -> str:
        is_foreign = links.is_foreign(request.args)
        return templates.get_template(f"{template}.html").render(is_foreign=is_foreign, **names)

    @cache
    def leaks_page(is_foreign: bool) -> str:
        return templates.get_template("leaks.html").render(is_foreign=is_foreign, leaks=rows)

    @app.get("/")
    def browse() -> str:
        addresses.check_keys(request.args, *addresses.SPOT_KEYS)
        return page("browse", spot=addresses.spot_at(choices, request.args))

    @app.get("/leaks")
    def leaks() -> str:
        addresses.check_keys(request.args)
        return leaks_page(links.is_foreign(request.args))

    @app.get("/play/<any(pitcher, batter):side>")
    def play(side: str) -> Any:
        addresses.check_keys(request.args, *addresses.PRACTICE_KEYS)
        fresh = Practice(choices, PLAYERS.index(side), secrets.randbelow(10**9))
        if links.is_foreign(request.args):  # its moves and totals mean nothing here
            return page("play", practice=fresh)
        if not any(key in request.args for key in addresses.PRACTICE_KEYS):
            return flask.redirect(links.practice(fresh))
        return page("play", practice=addresses.practice_at(choices, fresh.player, request.args))

    @app.errorhandler(InputError)
    def bad_address(error: InputError) -> tuple[str, int]:
        return page("error", message=str(error)), 400

    @app.errorhandler(NotFound)
    def no_page(error: HTTPException) -> tuple[str, int]:
        return page("error", message="There is no such page. Use one of the links above."), 404

    @app.errorhandler(SecurityError)
    def other_host(error: HTTPException) -> tuple[str, int]:
        return (
            f"The explorer answers only at {LOOPBACK} and localhost. Use one of those names.",
            400,
        )

    @app.after_request
    def with_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    return app
