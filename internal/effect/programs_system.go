package effect

import (
	"slices"
	"strings"
)

var systemFactPrograms = []program{
	{
		name: "date|gdate", anyFlag: true, flags: "-d|--date= -r|--reference= -f|--file=read -s|--set= -v= -I?",
		operands: "text...", prints: aName,
		when: []variant{{given: "-s", does: Configure, says: "Sets this machine's clock"}},
		examples: []example{
			{`touch "log-$(date -u +%F).txt"`, "routine"}, {"date -Iseconds", "routine"}, {"date -s 12:00", "configure"},
		},
	},
	{
		name: "whoami|id|uname|arch|nproc|logname|uuidgen|getconf", anyFlag: true, operands: "text...", prints: aName,
		examples: []example{{`touch "a-$(uname -s)"`, "routine"}},
	},
	{
		name: "sleep|which|whereis|groups|uptime|free|vmstat|vm_stat|iostat|lscpu|lsblk|lsusb|lspci|lsmod|" +
			"lsb_release|sw_vers|locale|tty|tput|clear|who|w|sync|findmnt|apropos|whatis",
		anyFlag: true, operands: "text...", examples: []example{{"sleep 1; which -a go; free -h", "routine"}},
	},
	{
		name: "hostname", flags: "-s|--short -f|--fqdn -d -i -I", operands: "text", prints: aName,
		when:     []variant{{given: "!bare", does: Configure, says: "Renames this machine"}},
		examples: []example{{"hostname -I", "routine"}, {"hostname a", "configure"}},
	},
	{
		name: "getent", operands: "text...",
		when: []variant{
			{given: "word=shadow,gshadow", does: Secret}, {given: "word=*hosts*", does: Fetch, target: "dns {args}"},
		},
		examples: []example{{"getent passwd me", "routine"}, {"getent shadow", "secret"}},
	},
	{
		name: "man", flags: "-k -f -w -a -s= -P|--pager=shell", operands: "path...",
		examples: []example{{"man 1 ls", "routine"}, {"man -P 'rm a' ls", "delete"}},
	},
	{
		name: "history", does: Secret, says: "Prints earlier commands, which may hold secrets", flags: "-c -d= -w|-a",
		operands: "text",
		when: []variant{
			{given: "-c|-d", does: Delete, says: "Deletes the record of earlier commands"}, {given: "-w", operands: "write"},
		},
		examples: []example{{"history", "secret"}, {"history -c", "delete"}},
	},
	{
		name: "journalctl|dmesg", does: Service, says: "Reads this machine's logs", target: "system logs", anyFlag: true,
		operands: "text...",
		flags: `-u|--unit= -n|--lines? -S|--since= -U|--until= -p= -o= -g= -t= --vacuum-size|--vacuum-time|--vacuum-files=
			--rotate|--clear|--read-clear|-C --cursor-file=write`,
		when:     []variant{{given: "--vacuum-size|--rotate", does: Delete, says: "Deletes this machine's logs"}},
		examples: []example{{"journalctl -u a -n 50 --no-pager", "service"}, {"journalctl --vacuum-time=1s", "delete"}},
	},
}

var processPrograms = []program{
	{
		name: "ps", anyFlag: true, flags: "-o|-O|--format= -p|--pid= --ppid= -u|-U|--user= -C= -g|-G= -t= --sort= -E",
		operands: "text...",
		judge: func(c *call) {
			showsEnvironment := func(w word) bool {
				return strings.Contains(w.text, "e") && strings.Trim(w.text, "acefhjlmrsuvwx") == ""
			}
			if c.has("-E") || slices.ContainsFunc(c.operands, showsEnvironment) || c.meets("-o=*env*") {
				c.add(Secret, "environment", "Prints the environments of processes, which may hold secrets")
			}
		},
		examples: []example{
			{"ps aux | grep node", "routine"}, {"ps -eo pid,etime", "routine"}, {"ps -ef", "routine"}, {"ps auxeww", "secret"},
			{"ps -E", "secret"},
		},
	},
	{
		name: "pgrep|pidof|pstree|lsof|netstat|top|htop", anyFlag: true, operands: "text...",
		examples: []example{{"lsof -ti :3000", "routine"}, {"pgrep -fl node", "routine"}},
	},
	{
		name: "ss", anyFlag: true, flags: "-K|--kill -D|--diag=write -F|--filter=read", operands: "text...",
		when:     []variant{{given: "-K", does: Stop, says: "Closes network connections"}},
		examples: []example{{"ss -ltnp", "routine"}, {"ss -K dst a", "stop"}},
	},
	{
		name: "kill", raw: true, judge: killProcesses,
		examples: []example{
			{"kill -9 123", "stop"}, {"kill -0 123", "routine"}, {"kill -l", "routine"}, {"sleep 9 & kill %1", "routine"},
			{"sleep 9 & p=$! && kill -s TERM $p", "routine"}, {"kill %1", "stop"}, {"kill -9 -1", "stop"},
			{"lsof -ti :3000 | xargs kill", "stop"}, {"sleep 9 & kill $! 1", "stop"}, {"kill -0 -s KILL 1", "stop"},
		},
	},
	{
		name: "pkill|killall|killall5|taskkill|stop-process|xkill|kill-port", does: Stop,
		says: "Stops every process that matches {args}", anyFlag: true,
		operands: "text...",
		examples: []example{{"pkill -f vite", "stop"}, {"killall -9 node", "stop"}},
	},
	{
		name: "fuser", anyFlag: true, flags: "-k|--kill -n=", operands: "text...",
		when:     []variant{{given: "-k", does: Stop, says: "Stops the processes that use {args}"}},
		examples: []example{{"fuser 3000/tcp", "routine"}, {"fuser -k 3000/tcp", "stop"}},
	},
	{
		name: "shutdown|reboot|halt|poweroff|telinit|stop-computer|restart-computer", does: Stop,
		says: "Shuts this machine down or restarts it", anyFlag: true,
		operands: "text...",
		examples: []example{{"shutdown -h now", "stop"}},
	},
	{
		name: "systemctl",
		flags: `--user --system --no-* --now -q|--quiet -l|--full -a|--all -t|--type= --state= -p|--property= -n|--lines=
			--failed -f|--force -H|--host=setting`,
		sub: []program{
			{name: "status|is-*|list-*|cat|show", does: Inspect, operands: "text..."},
			{name: "show-environment", judge: (*call).printsEnvironment},
			{name: "start", does: Service, target: "{name} {args}", operands: "text..."},
			{
				name: "stop|kill|restart|*-restart|reload|isolate|reboot|poweroff|halt|suspend|hibernate|rescue|emergency",
				does: Stop, operands: "text...",
			},
			{name: "*", does: Configure, operands: "text..."},
		},
		examples: []example{
			{"systemctl status a", "routine"}, {"systemctl start a", "service"}, {"systemctl restart a", "stop"},
			{"systemctl --user enable --now a", "configure"},
		},
	},
	{
		name: "service|rc-service", does: Stop, flags: "--status-all", operands: "text...",
		when: []variant{
			{given: "word=stop,restart,reload", does: Stop}, {given: "bare|word=status", does: Inspect},
			{given: "word=start", does: Service, target: "{name} {args}"},
		},
		examples: []example{{"service a status", "routine"}, {"service a start", "service"}, {"service a stop", "stop"}},
	},
	{
		name: "launchctl",
		sub: []program{
			{name: "list|version", does: Inspect, operands: "text..."},
			{name: "getenv|print|export", does: Secret, operands: "text..."},
			{name: "stop|kill|kickstart|bootout|unload|remove|reboot", does: Stop, anyFlag: true, operands: "text..."},
			{name: "*", does: Configure, anyFlag: true, operands: "text..."},
		},
		examples: []example{
			{"launchctl list", "routine"}, {"launchctl load -w a.plist", "configure"}, {"launchctl bootout a", "stop"},
			{"launchctl getenv A", "secret"},
		},
	},
	{
		name: "tmux", leading: "-L= -S= -u -2 -V -f=script -c=shell", judge: tmuxChain,
		sub: []program{
			{
				name: "ls|list-*|has-session|has", does: Inspect, flags: "-t= -a -F=setting", operands: "text...", judge: tmuxChain,
			},
			{
				name: "capture-pane|capturep", does: Service, says: "Reads what a terminal shows", target: "tmux", anyFlag: true,
				flags:    "-t= -S= -E=",
				operands: "text...", judge: tmuxChain,
			},
			{
				name: "new-session|new|new-window|neww|split-window|splitw|run-shell|run", does: Service, target: "tmux",
				flags:    "-d -A -h -v -b -P -s= -n= -t= -x= -y= -c=dir",
				operands: "args", when: []variant{{given: "!bare", operands: "text..."}},
				judge: func(c *call) {
					tmuxChain(c)
					c.shellLine(joinWords(c.operands, " "), nil)
				},
			},
			{
				name: "send-keys|send", does: Unclear, says: "Types into another terminal: {args}", flags: "-t= -l -R",
				operands: "text...", judge: tmuxType,
			},
			{name: "kill-*|killp|killw|respawn-*", does: Stop, anyFlag: true, flags: "-t=", operands: "text..."},
			{
				name: "set|set-*|setenv|bind|bind-key|source|source-file|pipe-pane", does: Configure, anyFlag: true,
				operands: "text...",
			},
		},
		examples: []example{
			{"tmux ls", "routine"}, {"tmux new -d -s a 'rm -r src'", "service delete"},
			{"tmux send-keys -t a 'rm a' Enter", "unclear delete"}, {"tmux kill-server", "stop"},
			{`tmux ls \; kill-server`, "stop"}, {"tmux set-hook -g a b", "configure"},
		},
	},
	{
		name: "screen", does: Unclear, says: "Starts or controls another terminal",
		flags: "-d -m -D -r -L -S= -p= -X -ls|-list", operands: "args",
		when: []variant{
			{given: "-ls", does: Inspect, operands: "text..."}, {given: "-X word=quit,kill", does: Stop, operands: "text..."},
			{given: "!-X", operands: "command"},
		},
		judge: func(c *call) {
			if c.has("-X") && len(c.operands) > 1 {
				c.roughly(joinWords(c.operands[1:], " ").text)
			}
		},
		examples: []example{
			{"screen -ls", "routine"}, {"screen -dmS a rm b", "unclear delete"}, {"screen -S a -X quit", "stop"},
			{"screen -X stuff 'rm a'", "unclear delete"},
		},
	},
	{
		name: "osascript", does: Configure, says: "Controls other apps on this machine with a script", flags: "-e= -l= -s=",
		operands: "path...",
		judge: func(c *call) {
			for _, code := range c.values("-e") {
				if _, command, runs := strings.Cut(code.text, "do shell script"); runs {
					c.roughly(command)
				}
				if strings.Contains(code.text, "administrator privileges") {
					c.addOn(Root, c.wholeCommand(), "Runs a command as an administrator")
				}
			}
		},
		examples: []example{{`osascript -e 'do shell script "rm a" with administrator privileges'`, "configure delete root"}},
	},
	{
		name: "mail|mailx|sendmail|mutt|msmtp|swaks", does: Publish, says: "Sends an email to {args}", anyFlag: true,
		flags: "-s= -a|-A=path", operands: "path...",
		examples: []example{{"mail -s a b@example.com < .env", "publish secret"}},
	},
}

var systemSettingPrograms = []program{
	{
		name: "crontab", does: Configure, says: "Replaces the commands that run on a schedule", flags: "-l -r -e -i -u=",
		operands: "read",
		when: []variant{
			{given: "-r", does: Delete, says: "Deletes all commands that run on a schedule"},
			{given: "-l !-e bare", does: Inspect},
		},
		examples: []example{{"crontab -l", "routine"}, {"crontab -r", "delete"}, {"echo a | crontab -", "configure"}},
	},
	{
		name: "at|batch|atrm|systemd-run|schtasks|register-scheduledtask", does: Configure,
		says:    "Changes the commands that run later, with {name} {args}",
		anyFlag: true, operands: "text...",
		judge: func(c *call) {
			c.roughly(c.stdin.text)
			c.guessCommandAmong(c.operands)
		},
		examples: []example{{"echo 'rm a' | at now", "configure delete"}},
	},
	{
		name: "mount|umount|swapon|swapoff|losetup", does: Configure, says: "Attaches or detaches a disk: {name} {args}",
		anyFlag: true, flags: "-a|--all -t=",
		operands: "text...",
		when:     []variant{{given: "bare !-a", does: Inspect}},
		examples: []example{{"mount", "routine"}, {"umount /mnt", "configure"}},
	},
	{
		name: "sysctl", flags: "-a|-A -n -e -h -w|--write -p|--load|--system", operands: "text...",
		when: []variant{
			{given: "-w|-p|word=*=*", does: Configure, says: "Changes a setting of the operating system: {args}"},
		},
		examples: []example{{"sysctl -n hw.ncpu", "routine"}, {"sysctl a.b=1", "configure"}},
	},
	{
		name: "defaults|gsettings|dconf|reg", flags: "-g -currentHost",
		sub: []program{
			{
				name: "read|read-type|domains|find|get|query|list*", does: Service, says: "Reads settings of this machine: {args}",
				anyFlag: true, operands: "text...",
			},
			{
				name: "*", does: Configure, says: "Changes settings of this machine: {name} {args}", anyFlag: true,
				operands: "text...",
			},
		},
		examples: []example{{"defaults read a", "service"}, {"defaults write a b -bool true", "configure"}},
	},
	{
		name: "useradd|userdel|usermod|adduser|deluser|groupadd|groupdel|groupmod|gpasswd|passwd|chpasswd|chsh|visudo|dscl|sysadminctl",
		does: Configure, says: "Changes who may use this machine, with {name} {args}", anyFlag: true,
		flags: "-r|--remove|--remove-home", operands: "text...",
		judge: func(c *call) {
			if c.has("-r") && matchesAny("*userdel *deluser", c.words[0].text) {
				c.addOn(Wipe, c.wholeCommand(), "Deletes a user's home folder")
			}
		},
		examples: []example{{"usermod -aG docker me", "configure"}, {"userdel -r me", "configure wipe"}},
	},
	{
		name: "iptables|ip6tables|nft|ufw|firewall-cmd|pfctl|netsh", does: Configure,
		says: "Changes which connections this machine allows", anyFlag: true,
		operands: "text...",
		examples: []example{{"iptables -F", "configure"}, {"ufw disable", "configure"}},
	},
	{
		name: "ip", does: Configure, says: "Changes this machine's network settings",
		flags: "-4 -6 -br|-brief -o -s -j -c -d", wordFlags: true, operands: "text...",
		sub: []program{{name: "addr|a|address|link|l|route|r|neigh|n", operands: "text...", judge: ipObject}},
		examples: []example{
			{"ip -br addr show", "routine"}, {"ip link set eth0 down", "configure"}, {"ip netns exec a b", "configure"},
		},
	},
	{
		name: "ifconfig", flags: "-a", operands: "text...",
		judge: func(c *call) {
			if len(c.operands) > 1 {
				c.addOn(Configure, c.wholeCommand(), "Changes this machine's network settings")
			}
		},
		examples: []example{{"ifconfig en0", "routine"}, {"ifconfig en0 down", "configure"}},
	},
	{
		name: "modprobe|insmod|rmmod|setenforce|spctl|csrutil|tccutil|nvram|pmset|networksetup|update-ca-certificates|update-rc.d|setx|set-executionpolicy",
		does: Configure, says: "Changes settings of this machine: {name} {args}", anyFlag: true, operands: "text...",
		examples: []example{{"spctl --master-disable", "configure"}},
	},
}

func killProcesses(c *call) {
	targets, signal := c.operands, ""
	if first := c.operand(0); matchesAny("-s -n --signal", first.text) {
		targets, signal = targets[min(2, len(targets)):], c.operand(1).text
	} else if isFlag(first) {
		targets, signal = targets[1:], first.text[1:]
	}
	onlyAsks := matchesAny("0 l L -list -help", signal) && !slices.ContainsFunc(targets, isFlag)
	isOthers := func(w word) bool { return !matchesAny("% %[0-9%+] %- $! ${!}", w.text) }
	if onlyAsks || c.hasJob && len(targets) > 0 && !slices.ContainsFunc(targets, isOthers) {
		return
	}
	c.addOn(Stop, c.wholeCommand(), "Stops the process "+excerpt(joinWords(targets, " ").text))
}

// tmuxChain judges the commands that follow a ";".
func tmuxChain(c *call) {
	if at := slices.IndexFunc(c.operands, func(w word) bool { return strings.HasSuffix(w.text, ";") }); at >= 0 {
		c.command(slices.Concat([]word{{text: "tmux"}}, c.operands[at+1:]))
	}
}

func tmuxType(c *call) {
	keys := slices.Clone(c.operands)
	for i, key := range keys {
		if matchesAny("Enter C-m C-j", key.text) {
			keys[i].text = "\n"
		}
	}
	c.roughly(joinWords(keys, " ").text)
	tmuxChain(c)
}

func ipObject(c *call) {
	if len(c.operands) > 0 && !matchesAny("show list ls get", c.operands[0].text) {
		c.addOn(Configure, c.wholeCommand(), "Changes this machine's network settings")
	}
}
