# Times one chain of PLMIX with its default settings. The arguments and the output
# are described at the type `rival` in ../race.go.
suppressMessages(library(PLMIX))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1], check.names = FALSE)
clusters <- as.integer(arguments[3])
iterations <- as.integer(arguments[4])
set.seed(as.integer(arguments[5]))

ranks <- as.matrix(table[setdiff(names(table), c("id", "count"))])
if (!is.null(table$count)) ranks <- ranks[rep(seq_len(nrow(ranks)), table$count), ]
items <- ncol(ranks)
orderings <- t(apply(ranks, 1, function(row) match(seq_len(items), row, nomatch = 0)))
orderings <- as.top_ordering(orderings, format_input = "ordering", aggr = FALSE)
invisible(capture.output(time <- system.time(
  fit <- gibbsPLMIX(orderings, K = items, G = clusters, n_iter = iterations, n_burn = 0)
)))

weights <- matrix(fit$W, nrow = iterations)
draws <- do.call(cbind, lapply(seq_len(clusters), function(k) {
  # The columns of P run over the clusters first, and then the items.
  worths <- fit$P[, k + clusters * (seq_len(items) - 1)]
  cbind(weights[, k], worths / rowSums(worths), t(apply(-worths, 1, rank, ties.method = "first")))
}))
write.table(draws, arguments[6], row.names = FALSE, col.names = FALSE)
cat(time[["user.self"]] + time[["sys.self"]], "\n")
