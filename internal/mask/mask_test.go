package mask_test

import (
	"strings"
	"testing"

	"github.com/assent/assent/internal/mask"
	"github.com/assent/assent/internal/strictjson"
)

// In each example, what stands between « and » is the secret. Tokens are joined here, so that no scanner takes them for real.
var examples = []string{
	`API_KEY=«abc» npm start`, `export DB_PASSWORD="«two words»" && make`, `PGPASSWORD='«it'\''s»' psql`, `STRIPE_KEY=«x» SECRET_KEY_BASE=«y» rails s`,
	`bash -c "GITHUB_TOKEN=«abc» terraform apply"`, `docker run -e 'MYSQL_PWD=«a;b»' -p 80:80 -u app:app db`, `$env:OPENAI_API_KEY = "«abc»"`,
	`AWS_SECRET_ACCESS_KEY=«/Jalr/K7MDENG/bPxRfi» aws s3 ls`, `PASSWORD=«pa$$w0rd,1» run`, `PASSWORD=«a\ b» run`, `PASSWORD='«$ECRET»' run`,
	`login --password «x» --verbose`, `deploy --api-key=«abc» --client-secret '«a b»'`, "deploy --token \\\n  «abc»", `java -Ddb.password=«x» -jar a.jar`,
	`terraform apply -var db_password=«x» -var 'token=«y»'`, `kubectl create secret generic a --from-literal=password=«x»`,
	`curl -u sam:«pw» https://a.example`, `curl -fsSu "sam:«p w»" a`, `curl -usam:«pw» a`, `curl --user=sam:«pw» a`, `curl -u sam:'«p w»' a`,
	`curl -u «sk_` + `test_4eC39HqLyjWD:» a`, `curl -b '«id=1»' a`, `mysql -u root -p«X» shop`, `mysql -e "a; b" -p'«X y»'`, `docker exec db mysql -uroot -p«X»`,
	`sshpass -p «x» ssh -p 22 host`, `docker login -u sam -p «x» && docker run -p 80:80 a`, `redis-cli -a «x» ping`, `openssl enc -pass «pass:x»`,
	`echo «x» | docker login --password-stdin`, `echo '«x y»' | sudo -S ls`, `gh secret set DEPLOY_TOKEN --body «x»`,
	`aws configure set aws_secret_access_key «x»`, `npm config set //r.example/:_authToken=«x»`,
	`curl -H "Authorization: Bearer «abc»" a`, `curl -H 'authorization: Basic «YTpi»' a`, `curl -H "X-Api-Key: «abc»" -H 'PRIVATE-TOKEN:«abc»' a`,
	`curl -H "Cookie: «a=1; b=2»" a`, `curl -H 'Authorization: «Custom a b»' a`, `http a Authorization:"«Bearer abc»"`,
	`psql postgres://sam:«p@ss»@db:5432/shop`, `psql postgres://sam:«a/b»@db/shop`, `git clone https://«0123456789abcdef0123»@a.example/r`, `redis://:«x»@cache`,
	`curl 'https://a.example/?q=1&access_token=«abc»&page=2'`, `https://a.example/?key=«a»&sig=«b»&X-Amz-Signature=«c»`,
	`curl https://hooks.slack.com/services/«T0/B0/x»`, `curl -d 'user=sam&password=«x»&a=1' a`,
	`echo «sk-` + `ant-api03-abcdef» «ghp_` + `abcdefghijklmnopqrstuvwxyzabcdefghij» «AKIA` + `IOSFODNN7EXAMPLE» «xoxb-` + `12345-abcde»`,
	`use «eyJhbGciOiJIUzI1NiJ9` + `.eyJzdWIiOiIxIn0.c2ln» now`, `printf 'a\n«ghp_` + `0123456789abc»'`,
	"echo '-----BEGIN RSA PRIVATE KEY-----«\nMIIE\nabc\n»-----END RSA PRIVATE KEY-----' > k", "-----BEGIN PRIVATE KEY-----«\nMIIE»",
	`curl -d '{"user":"sam","password":"«a\"b»","apiKey": "«c»","otp":«1234»}'`, `curl -d "{\"token\":\"«abc»\"}"`, `{"credentials":«{"a":"b"}»}`,
	`["deploy","--password","«x»"]`, "cat > c.yml <<EOF\npassword: «x»\nuser: sam\nEOF", `connect(password='«x»', host='db')`,
	`CREATE USER a IDENTIFIED BY '«x»'`, `ALTER ROLE a WITH PASSWORD '«x»'`, `Log in with password «hunter2»?`, `The password is «hunter2».`,
	`DBPASS=«x» MNEMONIC="«a b c»" run`, `tailscale up --authkey «x»`, `redis-server --requirepass «x»`, `redis-cli AUTH «x»`, `PASSWORD='«it'"'"'s»' run`,
	`sudo -S ls <<< «x»`, `docker login --password-stdin <<<"«x y»"`, `echo "«root:x»" | chpasswd`, `echo «x» | gh secret set API_KEY`,
	`setx API_KEY «x»`, `set -gx OPENAI_API_KEY «x»`, `git config --global github.token «x»`, `npm config set //r.example/:_authToken «x»`,
	`vault login «x»`, `cargo login «x»`, `ngrok config add-authtoken «x»`, `ConvertTo-SecureString "«x»" -AsPlainText`, `ssh-keygen -N «x» -f k`,
	`kubectl create secret generic a --from-literal=db=«x» --from-literal 'b=«y z»' -n prod`, `curl -u «0123456789abcdef01234567:» a`,
	`ALTER USER a IDENTIFIED WITH caching_sha2_password BY '«x»'`, `docker run -e "DB_PASSWORD=«two words»" db`, `node -e "token=«1»; run()"`,
	`kubectl create secret generic a --from-literal 'db'=«x»`,

	`kubectl delete secret prod-db-1`, `rsync -a host:dir .`, `npm run secret:rotate`, `jest --passWithNoTests src`, `echo done; gh secret set A < f`,
	`git commit -m "config token handling"`, `git config credential.helper store`, `vault login --method=oidc`,
	`git show 40efbd9c1f0a7e5b3d2c4a6f8e9b0d1c2a3b4c5d`, `docker pull a@sha256:9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08`,
	`cat src/auth/token.go internal/secret/secret.go ~/.ssh/id_ed25519`, `vim token.go:12 src/secret:3`, `grep -rn password src/a1.go`, `cd sk-learn-notes`,
	`git commit -m "auth: fix the password reset"`, `git commit --author=sam`, `mkdir -p a/b && ssh -p 22 host`, `mysql -p shop; find . -print`,
	`git push -u origin main`, `sort --key=2 -u a`, `TOKEN=$GITHUB_TOKEN a`, `TOKEN="$(cat file)" a`, `curl -H "Authorization: Bearer ${TOKEN}" a`,
	`GOOGLE_APPLICATION_CREDENTIALS=/home/sam/key.json a`, `run --token-file a --max-tokens 100 --key certs/a.pem`, `TOKEN= terraform destroy`,
	`git clone ssh://git@a.example:22/r`, `curl http://localhost:3000/@scope/a`, `date -u +%H:%M`, `npm_config_registry_for_this_project=a`,
	`grep "password=" -r src`, `rsync -a host:/srv/a .`, `psql --no-password shop`, `cargo test token::parse`, `npm run test:auth`,
}

func TestText(t *testing.T) {
	for _, example := range examples {
		t.Run(example, func(t *testing.T) {
			var text, want strings.Builder
			for part := range strings.SplitSeq(example, "»") {
				open, secret, hasSecret := strings.Cut(part, "«")
				text.WriteString(open + secret)
				want.WriteString(open)
				if hasSecret {
					want.WriteString(mask.Mark)
				}
			}
			if got := mask.Text(text.String()); got != want.String() {
				t.Errorf("got %s", got)
			}
			if again := mask.Text(want.String()); again != want.String() {
				t.Errorf("masked again, it is %s", again)
			}
		})
	}
}

func TestValue(t *testing.T) {
	const given = `{"API Key":"a","auth":{"password":7},"env":[{"name":"TOKEN","value":"b"}],"args":["--token","c"],"run":"PW=d ls","key":"SHOP-1"}`
	const want = `{"API Key":"•••","auth":{"password":"•••"},"env":[{"name":"TOKEN","value":"•••"}],"args":["--token","•••"],"run":"PW=••• ls","key":"SHOP-1"}`
	value, err := strictjson.Parse([]byte(given))
	if got := string(mask.Value(value).JSON()); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
	if string(value.JSON()) != given {
		t.Error("the original was changed")
	}
}

// Each starts a value that has no end, and proves to be no secret.
var endless = map[string]string{
	"brackets": `key={ token "a -u b://c `, "paths": "token=../", "commands": "token=$(", "headers": `'cookie: $( `,
}

func TestValuesWithoutEndHideNothingAfterThem(t *testing.T) {
	for name, piece := range endless {
		t.Run(name, func(t *testing.T) {
			got := mask.Text(`"` + strings.Repeat(piece, 1<<20/len(piece)) + strings.Repeat(" ", 300) + `"; deploy --password hunter2 now`)
			if !strings.HasSuffix(got, "deploy --password "+mask.Mark+" now") {
				t.Errorf("it ends in %q", got[max(0, len(got)-60):])
			}
		})
	}
}

func FuzzText(f *testing.F) {
	for _, example := range examples {
		f.Add(example)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rest := text
		for kept := range strings.SplitSeq(mask.Text(text), mask.Mark) {
			_, after, found := strings.Cut(rest, kept)
			if !found {
				t.Fatalf("%q is not from the text", kept)
			}
			rest = after
		}
	})
}

func BenchmarkText(b *testing.B) {
	for name, text := range map[string]string{
		"ordinary": `cd frontend && npm run lint -- --fix src/screens/Activity.tsx 2>&1 | tail -20`,
		"1 MiB":    strings.Repeat(endless["brackets"], 1<<20/len(endless["brackets"])),
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mask.Text(text)
			}
		})
	}
}
