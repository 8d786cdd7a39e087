//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/bayesrank/bayesrank/random"
)

const mixtureRun = `
data.path = "survey.csv"
mcmc = {chains = 2, warmup = 200, draws = 150, thin = 4}

[[fit]]
model = "mallows"
clusters = [2, 3]

[[fit]]
model = "plackett-luce"
missing = "augment"
clusters = 2
`

// mixtureSite returns a folder with the run above, and the results of an unbroken run.
func mixtureSite(t *testing.T) (dir string, unbroken []byte) {
	dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "run.toml"), []byte(mixtureRun), 0o666); err != nil {
		t.Fatal(err)
	}
	mustExecute(t, "simulate", "--items=6", "--top=3", "--assessors=40", "--weights=2,1", "--alpha=5", "--out", filepath.Join(dir, "survey.csv"))
	mustExecute(t, "run", filepath.Join(dir, "run.toml"), "--out", filepath.Join(dir, "unbroken"))
	return dir, mustRead(t, dir, "unbroken", "results.json")
}

// lastWrite returns when the run in dir last saved anything.
func lastWrite(dir string) time.Time {
	info, err := os.Stat(filepath.Join(dir, "out", "checkpoints"))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

func TestKillsAtRandomMomentsChangeNothing(t *testing.T) {
	dir, unbroken := mixtureSite(t)
	rng, stops := random.New(1), 0
	for ; ; stops++ {
		var stderr bytes.Buffer
		command := exec.Command("bayesrank", "run", "run.toml", "--out=out", "--checkpoint-every=1ms")
		command.Dir, command.Stderr = dir, &stderr
		before := lastWrite(dir)
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		ended := make(chan error, 1)
		go func() { ended <- command.Wait() }()
		// The clock starts with the first write, and allows ever more, so that the run ends on any machine.
		for lastWrite(dir).Equal(before) && len(ended) == 0 {
			time.Sleep(time.Millisecond)
		}
		time.Sleep(time.Duration(rng.Float64() * float64(1+stops*stops) * float64(time.Millisecond)))
		signal := []syscall.Signal{syscall.SIGKILL, syscall.SIGINT, syscall.SIGKILL, syscall.SIGTERM}[stops%4]
		_ = command.Process.Signal(signal) // it may have ended
		err := <-ended
		status := command.ProcessState.ExitCode()
		if strings.Contains(stderr.String(), "cannot be used") || status > 0 && status != exitInterrupted {
			t.Fatalf("%v after %v:\n%s", err, signal, stderr.String())
		}
		if got, missing := os.ReadFile(filepath.Join(dir, "out", "results.json")); missing == nil && !bytes.Equal(got, unbroken) {
			t.Fatalf("after %d stops the results differ from those of an unbroken run", stops)
		}
		if err == nil {
			break
		}
	}
	draws := filepath.Join("fits", "mallows-footrule-k3", "draws.csv")
	if stops < 3 || !bytes.Equal(mustRead(t, dir, "out", draws), mustRead(t, dir, "unbroken", draws)) {
		t.Errorf("%d stops; the draws differ, or the stops are too few to tell", stops)
	}
}

func TestARealWriteFailureLosesNothing(t *testing.T) {
	dir, unbroken := mixtureSite(t)
	// The limits, in blocks, stop first a checkpoint and then a later, larger file.
	for _, limit := range []string{"8", "80"} {
		command := exec.Command("sh", "-c", "ulimit -f "+limit+" && exec bayesrank run run.toml --out=out --checkpoint-every=1ms")
		command.Dir = dir
		output, _ := command.CombinedOutput()
		if command.ProcessState.ExitCode() != exitFailed || !bytes.Contains(output, []byte("the same command will carry on")) {
			t.Fatalf("with %s blocks, status %d:\n%s", limit, command.ProcessState.ExitCode(), output)
		}
	}
	mustExecute(t, "run", filepath.Join(dir, "run.toml"), "--out", filepath.Join(dir, "out"))
	if !bytes.Equal(mustRead(t, dir, "out", "results.json"), unbroken) {
		t.Error("the results differ from those of an unbroken run")
	}
}
