package effect

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

const (
	// Settings of a container that let it take over the machine.
	dockerEscapes = `--privileged|--use-api-socket|--pid=host|--ipc=host|--userns=host|--cgroupns=host|--security-opt=*unconfined*,*disable*|` +
		`--cap-add=*all,*sys_admin,*sys_module,*sys_rawio,*dac_read_search|--device=/dev/sd*,/dev/nvme*,/dev/vd*,/dev/disk*,/dev/mapper*,/dev/mem*`
	dockerSockets = `*docker.sock *podman.sock *containerd.sock /run /var/run /run/podman /run/containerd`
	// Images that run the program of their name on their arguments.
	dockerToolImages = `terraform kubectl helm aws git`
)

// dockerRun judges run, create and exec. The first operand is the image, container or service.
func dockerRun(c *call) {
	subject := c.operand(0)
	c.addOn(
		Service, word{text: c.name + " "}.plus(subject),
		"Runs something in the container "+excerpt(subject.text)+" with "+c.name,
	)
	if strings.Contains(c.name, "compose") {
		composeInFolder(c)
	}
	if c.meets(dockerEscapes) {
		c.addOn(Root, c.wholeCommand(), "Gives a container full control of this machine")
	} else if c.has("--device", "--cap-add") {
		c.use("setting", joinWords(slices.Concat(c.values("--device"), c.values("--cap-add")), " "))
	}
	if c.meets("--restart=always,unless-stopped") {
		c.addOn(Configure, c.wholeCommand(), "Has the container start again whenever this machine does")
	}
	for _, setting := range c.values("--env") {
		if !strings.Contains(setting.text, "=") && isSecretVariable(setting.text) { // which is taken from this shell
			c.usesSecret(setting.text)
		}
	}
	for _, check := range c.values("--health-cmd") {
		c.useRest("remoteshell", []word{check})
	}
	dockerMounts(c)
	dockerRunsInside(c)
}

func dockerRunsInside(c *call) {
	words := c.operands[min(1, len(c.operands)):]
	image, _, _ := strings.Cut(path.Base(c.operand(0).text), ":")
	image = strings.TrimSuffix(image, "-cli")
	switch entrypoint := c.value("--entrypoint"); {
	case entrypoint.text != "":
		words = slices.Concat([]word{entrypoint}, words)
	case len(words) == 0:
	case !strings.HasSuffix(c.name, "exec") && matchesAny(dockerToolImages, image) && !matchesAny(oftenWrapped, words[0].text):
		words = slices.Concat([]word{{text: image}}, words)
	case words[0].text == "-c" && len(words) > 1 && strings.Contains(words[1].text, " "): // for an image that starts a shell
		words = slices.Concat([]word{{text: "sh"}}, words)
	case isFlag(words[0]): // for the image's own program
		return
	}
	c.useRest("remote", words)
}

func dockerMounts(c *call) {
	for _, volume := range c.values("--volume") {
		parts := strings.Split(volume.text, ":")
		if hasDrive(c.slashed(volume.text)) {
			parts = append([]string{parts[0] + ":" + parts[1]}, parts[2:]...)
		}
		isName := !strings.ContainsAny(parts[0], "/\\$`") && !strings.HasPrefix(parts[0], ".")
		if len(parts) > 1 && !isName || volume.mayBeFlag() {
			dockerMount(c, volume.withText(parts[0]), len(parts) > 2 && slices.Contains(strings.Split(parts[2], ","), "ro"))
		}
	}
	for _, mount := range c.values("--mount") {
		fields := dockerFields(mount)
		source := cmp.Or(fields["source"], fields["src"])
		if fields["type"] != "bind" {
			source = fields["device"]
		}
		if source != "" || mount.unknown {
			dockerMount(
				c, mount.withText(cmp.Or(source, mount.text)), matchesAny("true 1", cmp.Or(fields["readonly"], fields["ro"])),
			)
		}
	}
}

func dockerMount(c *call, folder word, readOnly bool) {
	if rest, inHome := strings.CutPrefix(folder.text, "~"); inHome { // which compose expands itself
		folder.text = c.places.Home + rest
	}
	if matchesAny(dockerSockets, path.Clean(folder.text)) {
		c.addOn(Root, c.wholeCommand(), "Gives a container control of Docker, and so of this machine")
		return
	}
	c.touch(readingTree, folder)
	if !readOnly {
		c.touch(editingTree, folder)
	}
}

// dockerFields takes apart a value such as type=bind,src=.,readonly.
func dockerFields(value word) map[string]string {
	fields := map[string]string{}
	for field := range strings.SplitSeq(value.text, ",") {
		key, text, _ := strings.Cut(strings.TrimPrefix(strings.Trim(field, `"`), "volume-opt="), "=")
		fields[strings.ToLower(key)] = cmp.Or(text, "true")
	}
	return fields
}

func dockerBuilds(c *call) {
	dockerBuildsWith(c)
	if context := c.operand(0); strings.Contains(context.text, "://") || strings.HasPrefix(context.text, "git@") {
		c.install(context)
	} else {
		c.load(context)
	}
	for _, secret := range c.values("--secret") {
		c.addOn(Secret, word{text: c.name + " "}.plus(secret), "Hands the secret "+excerpt(secret.text)+" to the build")
	}
	for _, output := range slices.Concat(c.values("--output"), c.values("--cache-to")) {
		switch fields := dockerFields(output); {
		case fields["type"] == "registry" || matchesAny("true 1", strings.ToLower(fields["push"])) || fields["ref"] != "":
			c.addOn(Release, c.wholeCommand(), dockerPushes.says)
		case !strings.Contains(output.text, "="):
			c.touch(editingTree, output)
		case fields["dest"] != "" || output.unknown:
			c.touch(editingTree, output.withText(cmp.Or(fields["dest"], output.text)))
		}
	}
}

// dockerBuildsWith adds what every way to build an image does.
func dockerBuildsWith(c *call) {
	c.add(Service, "docker build", "Builds a container image")
	if c.has("--ssh") {
		c.add(Secret, "docker build --ssh", "Lets the build use your SSH keys")
	}
}

// composeInFolder keeps a rule for this project's containers from covering another folder's.
func composeInFolder(c *call) { c.add(Build, "", "Uses the project's compose file") }

func dockerCopy(c *call) {
	for i, how := range []access{readingTree, writing} {
		file := c.operand(i)
		container, _, isInside := strings.Cut(file.text, ":")
		if isInside && !strings.Contains(container, "/") && !hasDrive(c.slashed(file.text)) {
			c.addOn(Service, file.withText(c.name+" "+container), "Copies files to or from the container "+excerpt(container))
		} else {
			containerTouch(c, how, file)
		}
	}
}

// containerTouch judges the local end of a copy. What is copied into a folder may replace anything in it.
func containerTouch(c *call, how access, file word) {
	if at := c.locate(file, c.folder, false); how == writing && !at.vague && c.typeOf(at.real) == Folder {
		how = editingTree
	}
	c.touch(how, file)
}

func containerMachineShell(c *call) {
	c.useRest("remoteshell", c.values("--command"))
	if c.dashes >= 0 {
		c.useRest("remoteshell", c.operands[c.dashes:])
	}
}
