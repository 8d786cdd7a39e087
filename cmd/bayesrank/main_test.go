package main

import (
	"errors"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bayesrank": main})
}

// TestScripts runs the command as a user would. Besides testscript's own
// commands, "status N PROGRAM ARGS..." expects exit status N.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus},
	})
}

func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, command := range commands {
		var help strings.Builder
		status := execute(t.Context(), []string{command.Name, "--help"}, nil, &help, &help)
		if _, examples, _ := strings.Cut(help.String(), "EXAMPLES:"); status != 0 || !strings.Contains(examples, "bayesrank "+command.Name) {
			t.Errorf("%s: status %d, help:\n%s", command.Name, status, help.String())
		}
	}
}
