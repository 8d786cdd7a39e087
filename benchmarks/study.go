package main

import (
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/bayesrank/bayesrank/dataset"
)

func init() { register("study", "choosing among 1 to 20 footrule clusters for jobs_top5", study) }

// The peer would need many hours, so its time is that of a short run with seven
// clusters, scaled to the 100,000 iterations that the thesis gave each of 20 fits.
// More clusters cost it more, so that is on the low side.
func study(b *bench) error {
	const (
		peerIterations  = 500
		studyIterations = 20 * 100_000
	)
	_, path, err := b.data("jobs_top5.csv", dataset.Options{})
	if err != nil {
		return err
	}
	p, err := b.runCommand(path, "[mcmc]\nwarmup = 400\ndraws = 400\n"+footruleFit+"clusters = \"1-20\"\n")
	if err != nil {
		return err
	}
	hours, ratio := "-", "-"
	if b.rPackage(bayesMallows.rPackage) != "" {
		printed, err := b.runPeer("Rscript", bayesMallows.script, path, "footrule", "7", fmt.Sprint(peerIterations), fmt.Sprint(b.seed), filepath.Join(b.scratch, "peer-draws.txt"))
		if err != nil {
			return err
		}
		seconds, err := strconv.ParseFloat(printed, 64)
		if err != nil {
			return err
		}
		seconds *= studyIterations / peerIterations
		hours, ratio = rounded(seconds/3600), rounded(seconds/p.cpu.Seconds())+"×"
	}
	printHeader("Sweeps per chain", "Clusters recommended", "CPU seconds", "Seconds", "Peak memory", "BayesMallows, CPU hours", "Ratio", "Target")
	printRow("400 + 400", fmt.Sprint(p.results.Comparison.Recommendations[0].Clusters), rounded(p.cpu.Seconds()), rounded(p.wall.Seconds()), p.megabytes(), hours, ratio, "100×")
	return nil
}
