"""Asks the owner one question over CIBA. Exits with 0 if they approve, 1 if they deny, and 2 for anything else."""

import json
import os
import sys
import time
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

CIBA_GRANT = "urn:openid:params:grant-type:ciba"


class Refusal(Exception):
    """An OAuth error answer."""

    def __init__(self, code: str, description: str) -> None:
        super().__init__(f"{code}: {description}")
        self.code = code


def call(request: Request) -> Any:
    try:
        with urlopen(request, timeout=30) as response:
            return json.load(response)
    except HTTPError as response:
        if response.headers.get_content_type() != "application/json":
            raise
        refused = json.load(response)
        raise Refusal(refused["error"], refused.get("error_description", "")) from None


def post_json(url: str, body: object) -> Any:
    return call(Request(url, json.dumps(body).encode(), {"Content-Type": "application/json"}))


def post_form(url: str, form: dict[str, str]) -> Any:
    return call(Request(url, urlencode(form).encode()))


def ask(issuer: str, question: str) -> bool:
    server = call(Request(f"{issuer}/.well-known/openid-configuration"))
    client_id = post_json(
        server["registration_endpoint"],
        {"client_name": "Python example", "token_endpoint_auth_method": "none", "grant_types": [CIBA_GRANT]},
    )["client_id"]
    opened = post_form(
        server["backchannel_authentication_endpoint"],
        {"client_id": client_id, "scope": "openid", "login_hint": "owner", "binding_message": question},
    )
    form = {"client_id": client_id, "grant_type": CIBA_GRANT, "auth_req_id": opened["auth_req_id"]}
    return poll(server["token_endpoint"], form, opened.get("interval", 5))


def poll(token_endpoint: str, form: dict[str, str], seconds: int) -> bool:
    """Needs no deadline of its own: the server ends an unanswered request with expired_token."""
    while True:
        print(f"Checking for an answer in {seconds} s", file=sys.stderr)
        time.sleep(seconds)
        try:
            post_form(token_endpoint, form)
            return True
        except Refusal as refusal:
            if refusal.code == "access_denied":
                return False
            if refusal.code == "slow_down":
                seconds += 5
            elif refusal.code != "authorization_pending":
                raise


def main() -> int:
    issuer = os.environ.get("ASSENT_URL", "").rstrip("/")
    try:
        if not issuer or len(sys.argv) != 2 or not sys.argv[1]:
            raise ValueError("set ASSENT_URL, and give the question as the only argument")
        approved = ask(issuer, sys.argv[1])
    except Exception as error:  # left uncaught, it would exit with 1, which means denied
        print(f"error: {error}", file=sys.stderr)
        return 2
    print("approved" if approved else "denied")
    return 0 if approved else 1


if __name__ == "__main__":
    sys.exit(main())
