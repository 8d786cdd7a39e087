# Times rankdist's mixture of three weighted Kendall models, from one start.
# Arguments: a CSV file of complete rankings with a count column, and the three
# starting modal rankings, each written like 2,3,1,5,4.
# Prints the CPU seconds and the log-likelihood.
suppressMessages(library(rankdist))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1], check.names = FALSE)
ranks <- unname(as.matrix(table[setdiff(names(table), "count")]))
modes <- lapply(strsplit(arguments[-1], ","), as.numeric)

data <- new("RankData", ranking = ranks, count = table$count)
start <- new("RankInit", param.init = rep(list(rep(0.1, ncol(ranks) - 1)), length(modes)),
             modal_ranking.init = modes, clu = length(modes))
control <- new("RankControlWeightedKendall", SearchPi0_show_message = FALSE)
invisible(capture.output(time <- system.time(fit <- suppressMessages(RankDistanceModel(data, start, control)))))
cat(time[["user.self"]] + time[["sys.self"]], format(fit$log_likelihood, digits = 10), "\n")
