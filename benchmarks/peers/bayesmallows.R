# Times one chain of BayesMallows with its default settings. The arguments and
# the output are described at the type `rival` in ../race.go.
suppressMessages(library(BayesMallows))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1], check.names = FALSE)
clusters <- as.integer(arguments[3])
iterations <- as.integer(arguments[4])
set.seed(as.integer(arguments[5]))

if ("top_item" %in% names(table)) {
  data <- setup_rank_data(preferences = table)
} else {
  data <- setup_rank_data(as.matrix(table[setdiff(names(table), c("assessor", "id", "count"))]),
                          observation_frequency = table$count)
}
time <- system.time(fit <- compute_mallows(
  data,
  model_options = set_model_options(metric = arguments[2], n_clusters = clusters),
  compute_options = set_compute_options(nmc = iterations)
))

ranks <- matrix(fit$rho$value, nrow = iterations, byrow = TRUE)
alphas <- matrix(fit$alpha$value, nrow = iterations, byrow = TRUE)
weights <- if (clusters > 1) matrix(fit$cluster_probs$value, nrow = iterations, byrow = TRUE) else matrix(1, iterations)
items <- ncol(ranks) / clusters
draws <- do.call(cbind, lapply(seq_len(clusters), function(k) cbind(weights[, k], alphas[, k], ranks[, (k - 1) * items + seq_len(items)])))
write.table(draws, arguments[6], row.names = FALSE, col.names = FALSE)
cat(time[["user.self"]] + time[["sys.self"]], "\n")
