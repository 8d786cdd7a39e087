package settings

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// TOML returns the values in effect, for a file to be saved in the given folder.
// Keys and tables whose full names are listed are left out.
func (t *Table) TOML(dir string, leaveOut ...string) string {
	return t.write(leaveOut, func(path FilePath) string { return RelativePath(dir, string(path)) })
}

// Identity is like [Table.TOML], with a hash of each file in place of its path.
// Equal identities mean equal settings.
func (t *Table) Identity(leaveOut ...string) string {
	return t.write(leaveOut, func(path FilePath) string {
		content, _ := os.ReadFile(string(path)) // whoever uses the file reports the error
		return fmt.Sprintf("%x", sha256.Sum256(content))
	})
}

func (t *Table) write(leaveOut []string, spell func(FilePath) string) string {
	var keys, tables strings.Builder
	for _, e := range t.asked {
		if slices.Contains(leaveOut, join(t.header, e.key)) {
			continue
		}
		if path, ok := e.value.(FilePath); ok {
			keys.WriteString(Line(e.key, spell(path)))
		} else if e.value != nil {
			keys.WriteString(Line(e.key, e.value))
		}
		for _, table := range e.tables {
			if body := table.write(leaveOut, spell); e.array {
				fmt.Fprintf(&tables, "\n[[%s]]\n%s", table.header, body)
			} else if body != "" {
				fmt.Fprintf(&tables, "\n[%s]\n%s", table.header, body)
			}
		}
	}
	return keys.String() + tables.String()
}

// Line returns "key = value" and a line break.
func Line(key string, value any) string {
	line, err := toml.Marshal(map[string]any{key: value})
	if err != nil {
		return fmt.Sprintf("# %s: %v\n", key, err)
	}
	return string(line)
}

func format(value any) string {
	return strings.TrimSpace(strings.TrimPrefix(Line("x", value), "x = "))
}

// RelativePath returns how a file in dir refers to path, with forward slashes.
// The path is absolute if the two share no folder below the root.
func RelativePath(dir, path string) string {
	dir, path = realPath(dir), filepath.Join(realPath(filepath.Dir(path)), filepath.Base(path))
	relative, err := filepath.Rel(dir, path)
	if err != nil {
		return filepath.ToSlash(path)
	}
	relative = filepath.ToSlash(relative)
	if strings.Count(relative, "../") >= strings.Count(filepath.ToSlash(dir), "/") {
		return filepath.ToSlash(path)
	}
	return relative
}

// realPath resolves links, because ".." leaves the real folder and not the link.
func realPath(dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		return resolved
	}
	return dir
}
