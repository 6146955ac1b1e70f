package effect

import (
	"slices"
	"strings"
)

func forgeAPI(forge string) program {
	return program{
		name: "api", operands: "text", prints: aDownload, judge: func(c *call) { forgeRequest(c, forge) },
		flags: `-X|--method= -f|--raw-field= -F|--field= --input=read -H|--header= --hostname= -q|--jq= -t|--template=
			-p|--preview= --cache= --output= --paginate --slurp --silent --verbose -i|--include`,
	}
}

func forgeRequest(c *call, forge string) {
	for _, field := range c.values("--field") {
		if _, value, _ := strings.Cut(field.text, "="); strings.HasPrefix(value, "@") {
			c.touch(reading, field.withText(value[1:]))
		}
	}
	endpoint, method := c.operand(0), forgeMethod(c)
	route, _, _ := strings.Cut(strings.ToLower(endpoint.text), "?")
	route = "/" + strings.Trim(route, "/")
	target := joinWords(slices.Concat([]word{{text: c.name}, method, endpoint}, c.values("--hostname")), " ")
	isForced := slices.ContainsFunc(forgeFields(c), func(field word) bool {
		return strings.HasPrefix(field.text, "force=") && field.text != "force=false"
	})
	switch {
	case strings.HasSuffix(route, "/graphql") && method.text != "DELETE" && matchesAny("/graphql /api/graphql /http*", route):
		forgeGraphQL(c, forge)
	case method.text == "GET" || method.text == "HEAD":
		forgeFetches(c, forge)
	case method.text == "DELETE":
		c.addOn(DeleteRemote, target, "Deletes "+excerpt(endpoint.text)+" on "+forge)
	case isForced && strings.Contains(route, "/git/refs"):
		c.addOn(ForcePush, target, "Overwrites the branch or tag "+excerpt(endpoint.text)+" on "+forge)
	case method.text == "POST" && strings.HasSuffix(route, "/releases"):
		c.addOn(Release, target, "Publishes a release on "+forge)
	default:
		c.addOn(Publish, target, "Sends "+excerpt(method.text)+" to "+excerpt(endpoint.text)+" on "+forge)
	}
}

func forgeFields(c *call) []word { return slices.Concat(c.values("--raw-field"), c.values("--field")) }

func forgeMethod(c *call) word {
	method := c.value("--method")
	switch {
	case slices.ContainsFunc(c.values("--header"), func(header word) bool { return strings.Contains(strings.ToLower(header.text), "method-override") }):
		return word{text: "a request", unknown: true}
	case method.text != "":
		return method.withText(strings.ToUpper(method.text))
	case c.has("--raw-field", "--field", "--input"):
		return word{text: "POST"}
	}
	return word{text: "GET"}
}

func forgeFetches(c *call, forge string) {
	endpoint := c.operand(0)
	switch {
	case strings.Contains(endpoint.text, "://") && !matchesAny("api.github.com gitlab.com", hostOf(endpoint).text):
		c.fetch(endpoint)
	case c.has("--hostname") && c.value("--hostname").text != forge+".com":
		c.fetch(c.value("--hostname"))
	case forge == "gitlab" && strings.Contains(endpoint.text, "/variables"):
		c.addOn(Secret, c.wholeCommand(), "Prints variables on GitLab, which may hold secrets")
	default:
		c.add(Fetch, forge, "Reads from "+forge)
	}
}

// forgeGraphQL judges a request by its query, since reads and changes are both sent with POST.
func forgeGraphQL(c *call, forge string) {
	var queries []word
	isUntold := c.has("--input") || strings.Contains(c.operand(0).text, "?")
	for _, field := range forgeFields(c) {
		key, value, _ := strings.Cut(field.text, "=")
		if key == "query" || field.unknown && strings.ContainsAny(key, "$`") {
			queries, isUntold = append(queries, field.withText(value)), isUntold || field.unknown ||
				strings.HasPrefix(value, "@")
		}
	}
	query := joinWords(queries, " ")
	target := query.withText(c.name + " graphql " + digest(query.text))
	words := wordsOf(query.text)
	switch mutates := slices.Contains(words, "mutation"); {
	case mutates && (slices.Contains(words, "delete") || slices.Contains(words, "destroy")):
		c.addOn(DeleteRemote, target, "Deletes something on "+forge+", with the request "+excerpt(query.text))
	case isUntold || len(queries) == 0:
		c.addOn(
			Publish, word{text: c.name + " graphql", unknown: true},
			"Sends "+forge+" a request that cannot be told from the line, and may change something",
		)
	case mutates:
		c.addOn(Publish, target, "Changes something on "+forge+", with the request "+excerpt(query.text))
	default:
		forgeFetches(c, forge)
	}
}
