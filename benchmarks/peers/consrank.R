# Times ConsRank on a file of complete rankings. The arguments are the file and
# the algorithm. Prints the average tau and the CPU seconds.
suppressMessages(library(ConsRank))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1], check.names = FALSE)
rankings <- as.matrix(table[setdiff(names(table), c("id", "count"))])
weights <- if (is.null(table$count)) NULL else as.matrix(table$count)
time <- system.time(capture.output(
  fit <- consrank(rankings, wk = weights, ps = FALSE, algorithm = arguments[2], full = TRUE, proc = TRUE)
))
cat(format(fit$Tau[1], digits = 10), time[["user.self"]] + time[["sys.self"]], "\n")
