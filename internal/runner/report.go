package runner

import (
	"context"

	"github.com/bayesrank/bayesrank/internal/results"
)

func writeReport(ctx context.Context, folder *results.Folder, e *edition) (err error) {
	return nil
}
