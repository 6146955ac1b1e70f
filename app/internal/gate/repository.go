package gate

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/assent/assent/internal/effect"
)

// A repository's files are read directly. To run git would take longer than all the rest
// of a hook, and would run whatever the repository's settings tell it to.

// Root implements [effect.Disk].
func (d *Disk) Root(folder string) string {
	for ; strings.Contains(folder, "/") && folder != "/"; folder = path.Dir(folder) {
		if d.Type(folder+"/.git") != "" {
			return folder
		}
	}
	return ""
}

// pointer returns the place that a file of one line names, such as a worktree's .git.
func (d *Disk) pointer(file, prefix string) string {
	content, _ := readText(file)
	target, found := strings.CutPrefix(strings.TrimSpace(content), prefix)
	if !found || target == "" {
		return ""
	}
	return d.Real(filepath.ToSlash(Within(path.Dir(file), target)))
}

// gitFolders returns where a checkout keeps its own state, and what it shares with other worktrees.
func (d *Disk) gitFolders(root string) (own, shared string) {
	if own = root + "/.git"; d.Type(own) == effect.File {
		own = d.pointer(own, "gitdir: ")
	}
	if shared = d.pointer(own+"/commondir", ""); shared == "" {
		shared = own
	}
	return own, shared
}

// checkoutsOf returns the main checkout of the repository at a root, and its worktrees outside that.
// A worktree counts only if it and the repository name each other.
func (d *Disk) checkoutsOf(root string) (main string, worktrees []string) {
	const most = 64
	_, shared := d.gitFolders(root)
	main, isBelowCheckout := strings.CutSuffix(shared, "/.git")
	if !isBelowCheckout {
		return root, nil
	}
	isMember := root == main
	entries, _ := os.ReadDir(shared + "/worktrees") // most repositories have none
	for _, entry := range entries {
		state := shared + "/worktrees/" + entry.Name()
		link := d.pointer(state+"/gitdir", "")
		worktree, isLink := strings.CutSuffix(link, "/.git")
		if !isLink || d.pointer(link, "gitdir: ") != state {
			continue
		}
		isMember = isMember || worktree == root
		if !strings.HasPrefix(worktree, main+"/") && (len(worktrees) < most || worktree == root) {
			worktrees = append(worktrees, worktree)
		}
	}
	if !isMember {
		return root, nil
	}
	return main, worktrees
}

// HasBranch implements [effect.Disk].
func (d *Disk) HasBranch(folder, name string) bool {
	root := d.Root(folder)
	if root == "" || name == "" || strings.Contains(name, "..") || strings.HasPrefix(name, ".") {
		return false
	}
	_, shared := d.gitFolders(root)
	refs := []string{"refs/heads/" + name, "refs/remotes/" + name, "refs/remotes/origin/" + name}
	packed, _ := readText(shared + "/packed-refs")
	return slices.ContainsFunc(refs, func(ref string) bool {
		return d.Type(shared+"/"+ref) == effect.File || strings.Contains(packed, " "+ref+"\n")
	})
}

// Head implements [effect.Disk].
func (d *Disk) Head(folder string) string {
	root := d.Root(folder)
	if root == "" {
		return ""
	}
	own, _ := d.gitFolders(root)
	content, _ := readText(own + "/HEAD")
	if branch, isBranch := strings.CutPrefix(strings.TrimSpace(content), "ref: refs/heads/"); isBranch {
		return branch
	}
	return ""
}
