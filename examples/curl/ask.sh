#!/bin/sh
# Asks the owner one question over CIBA. Exits with 0 if they approve, 1 if they deny, and 2 for anything else.

ciba_grant=urn:openid:params:grant-type:ciba

fail() {
	printf 'error: %s\n' "$1" >&2
	exit 2
}

# post ENDPOINT CURL_OPTION...: leaves the body in $answer, whatever the status.
post() {
	url=${ASSENT_URL%/}/api/auth/oauth2/$1
	shift
	answer=$(curl --silent --show-error --max-time 30 "$@" --url "$url" 2>&1) || fail "$answer"
}

# member NAME: prints a number or a one-word string from $answer, or fails.
# That is enough for Assent's compact JSON; it is no general parser.
member() {
	value=${answer#*\""$1"\":}
	[ "$value" != "$answer" ] || return 1
	value=${value#\"}
	printf '%s\n' "${value%%[\",\}]*}"
}

if [ -z "$ASSENT_URL" ] || [ $# -ne 1 ] || [ -z "$1" ]; then
	fail "set ASSENT_URL, and give the question as the only argument"
fi

post register -H 'Content-Type: application/json' \
	-d '{"client_name":"curl example","token_endpoint_auth_method":"none","grant_types":["'$ciba_grant'"]}'
client_id=$(member client_id) || fail "$answer"

post bc-authorize -d "client_id=$client_id" -d scope=openid -d login_hint=owner --data-urlencode "binding_message=$1"
auth_req_id=$(member auth_req_id) || fail "$answer"
seconds=$(member interval) || seconds=5

# The loop needs no deadline of its own: the server ends an unanswered request with expired_token.
while :; do
	echo "Checking for an answer in $seconds s" >&2
	sleep "$seconds"
	post token -d "client_id=$client_id" -d "grant_type=$ciba_grant" -d "auth_req_id=$auth_req_id"
	if member access_token >/dev/null; then
		echo approved
		exit 0
	fi
	case $(member error) in
	authorization_pending) ;;
	slow_down) seconds=$((seconds + 5)) ;;
	access_denied)
		echo denied
		exit 1
		;;
	*) fail "$answer" ;;
	esac
done
