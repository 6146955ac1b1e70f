package secrets

import (
	"errors"
	"slices"
	"strings"

	"github.com/assent/assent/internal/secretuse"
)

// Preset is what a well-known service's documentation says about its keys.
type Preset struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	API   string `json:"api"` // its own URL, which a plan may replace

	// describe gets the API's origin and base path, and whether those are the service's own.
	describe func(api secretuse.Reach, isOwn bool) secretuse.Description
}

var presets = []Preset{
	{"github", "GitHub", "https://api.github.com", describeGitHub},
	{"openai", "OpenAI", "https://api.openai.com/v1", describeOpenAI},
	{"anthropic", "Anthropic", "https://api.anthropic.com", describeAnthropic},
	{"npm", "npm", "https://registry.npmjs.org", describeNPM},
	{"stripe", "Stripe", "https://api.stripe.com", describeStripe},
}

// Presets returns them all.
func Presets() []Preset { return slices.Clone(presets) }

// PresetNames returns their names.
func PresetNames() (names []string) {
	for _, preset := range presets {
		names = append(names, preset.Name)
	}
	return names
}

func describePreset(plan secretuse.Plan) (none secretuse.Description, _ error) {
	index := slices.Index(PresetNames(), strings.ToLower(plan.Preset))
	if index < 0 {
		return none, errors.New("the preset must be one of " + strings.Join(PresetNames(), ", "))
	}
	if plan.Header+plan.Scheme+plan.User+plan.GitUser != "" {
		return none, errors.New("a preset has its own header; to choose another, give the API's URL and no preset")
	}
	preset := presets[index]
	if plan.API == "" {
		plan.API = preset.API
	}
	api, err := parseAPI(plan.API)
	if err != nil {
		return none, err
	}
	described := preset.describe(api, api.URL() == preset.API)
	described.Preset = preset.Name
	return described, nil
}

func asBearer(reach secretuse.Reach) secretuse.Reach {
	reach.Header, reach.Scheme = authorization, bearerScheme
	return reach
}

// GitHub's git servers take a token only as a password. gh reads other variables for a host that is not github.com.
func describeGitHub(api secretuse.Reach, isOwn bool) secretuse.Description {
	const gitUser = "x-access-token"
	if isOwn {
		return secretuse.Description{
			Reaches: []secretuse.Reach{
				asBearer(api),
				asBearer(secretuse.Reach{Origin: "https://uploads.github.com"}),
				{Origin: "https://github.com", Header: authorization, Scheme: basicScheme, User: gitUser},
			},
			KeyVariables: []string{"GH_TOKEN", "GITHUB_TOKEN"},
		}
	}
	// Enterprise Server has REST under /api/v3, and GraphQL, uploads and git beside that.
	whole := asBearer(api)
	whole.BasePath, whole.GitUser = strings.TrimSuffix(api.BasePath, "/api/v3"), gitUser
	reaches := []secretuse.Reach{whole}
	if whole.BasePath != api.BasePath {
		reaches = []secretuse.Reach{asBearer(api), whole}
	}
	return secretuse.Description{
		Reaches:      reaches,
		KeyVariables: []string{"GH_ENTERPRISE_TOKEN", "GITHUB_ENTERPRISE_TOKEN"}, HostVariables: []string{"GH_HOST"},
	}
}

func describeOpenAI(api secretuse.Reach, _ bool) secretuse.Description {
	return secretuse.Description{
		Reaches:      []secretuse.Reach{asBearer(api)},
		KeyVariables: []string{"OPENAI_API_KEY"}, URLVariables: []string{"OPENAI_BASE_URL"},
	}
}

func describeAnthropic(api secretuse.Reach, _ bool) secretuse.Description {
	api.Header = "x-api-key"
	return secretuse.Description{
		Reaches:      []secretuse.Reach{api},
		KeyVariables: []string{"ANTHROPIC_API_KEY"}, URLVariables: []string{"ANTHROPIC_BASE_URL"},
	}
}

// npm will not publish unless it has a token for the registry. It reads the last variable
// itself, and the other two are those that an .npmrc commonly refers to.
func describeNPM(api secretuse.Reach, _ bool) secretuse.Description {
	_, registry, _ := strings.Cut(api.URL(), ":")
	return secretuse.Description{
		Reaches:      []secretuse.Reach{asBearer(api)},
		KeyVariables: []string{"NPM_TOKEN", "NODE_AUTH_TOKEN", "npm_config_" + registry + "/:_authToken"},
	}
}

func describeStripe(api secretuse.Reach, isOwn bool) secretuse.Description {
	reaches := []secretuse.Reach{asBearer(api)}
	if isOwn {
		reaches = append(reaches, asBearer(secretuse.Reach{Origin: "https://files.stripe.com"}))
	}
	return secretuse.Description{Reaches: reaches, KeyVariables: []string{"STRIPE_API_KEY", "STRIPE_SECRET_KEY"}}
}
