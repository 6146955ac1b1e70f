package mcpproxy

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

const ping = `{"jsonrpc":"2.0","id":2,"method":"ping"}` + "\n"

type replies chan string

func (r replies) Write(line []byte) (int, error) {
	r <- string(line)
	return len(line), nil
}

func (r replies) want(t *testing.T, parts ...string) {
	t.Helper()
	got := <-r
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%.200s lacks %s", got, part)
		}
	}
}

// around returns a message that is too large by its bulk, and then a small one.
func around(before, after string) io.Reader {
	bulk := bytes.Repeat([]byte(`\"id\":7}`), maxMessageBytes/9+1)
	return io.MultiReader(strings.NewReader(before), bytes.NewReader(bulk), strings.NewReader(after+"\n"+ping))
}

func TestAnOversizedResultBecomesAnErrorAndTheProxyGoesOn(t *testing.T) {
	client := make(replies, 2)
	proxy := &Proxy{ToClient: client}
	if err := proxy.FromServer(around(`{"result":{"id":3,"text":"`, `"},"jsonrpc":"2.0","id":"last"}`)); err != nil {
		t.Fatal(err)
	}
	client.want(t, `"id":"last"`, "larger than 64 MiB")
	client.want(t, ping)
}

func TestAnOversizedCallIsRefusedAndTheProxyGoesOn(t *testing.T) {
	client, server := make(replies, 2), make(replies, 2)
	proxy := &Proxy{ToClient: client, ToServer: server}
	if err := proxy.FromClient(t.Context(), around(`{"id":1,"method":"tools/call","params":{"name":"`, `"}}`)); err != nil {
		t.Fatal(err)
	}
	client.want(t, `"id":1`, "larger than 64 MiB")
	server.want(t, ping)
}

func TestWhoLearnsOfAnOversizedMessage(t *testing.T) {
	long := strings.Repeat(`\\`, longestKeptString)
	for name, test := range map[string]struct{ message, want string }{
		"a request":            {`{"method":"a","params":{"id":5,"b":["}"]}, "id": 1}`, "sender 1;"},
		"an answer":            {`{"result":"` + long + `","id":"a\"b"}`, `receiver "a\"b";`},
		"a notification":       {`{"method":"a","params":{"id":5}}`, ""},
		"a batch":              {`[{"id":1,"result":{"id":5}},{"id":2,"method":"a"}]`, "receiver 1;sender 2;"},
		"a message cut short":  {`{"id":1,"result":{"a":"b`, "sender null;"},
		"text that is no JSON": {`hello`, "sender null;"},
	} {
		t.Run(name, func(t *testing.T) {
			var kept outline
			kept.add([][]byte{[]byte(test.message)})
			var got string
			note := func(who string) func([]byte) {
				return func(answer []byte) {
					read, _ := readMembers(answer)
					got += fmt.Sprintf("%s %s;", who, read["id"])
				}
			}
			refuseTooLarge(kept.text, note("sender"), note("receiver"))
			if got != test.want {
				t.Errorf("%s gives %q", kept.text, got)
			}
		})
	}
}

// Compare the two rates: they are alike if the time is linear in the size.
func BenchmarkLargeResult(b *testing.B) {
	for _, size := range []int{6 << 20, 60 << 20} {
		b.Run(fmt.Sprintf("%dMiB", size>>20), func(b *testing.B) {
			result := `{"id":1,"result":"` + strings.Repeat("a", size) + "\"}\n"
			b.SetBytes(int64(size))
			for b.Loop() {
				if err := (&Proxy{ToClient: io.Discard}).FromServer(iotest.HalfReader(strings.NewReader(result))); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
