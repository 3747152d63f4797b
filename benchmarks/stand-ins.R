# Compares --stand-ins with the credible sets of susieR (Wang, Sarkar, Carbonetto and Stephens, 2020).
#   Rscript benchmarks/stand-ins.R PROGRAM [RUNS] [SEED]      needs Debian's r-cran-susier and r-cran-jsonlite
args <- commandArgs(trailingOnly = TRUE)
program <- args[1]
runs <- if (length(args) > 1) as.integer(args[2]) else 300
set.seed(if (length(args) > 2) as.integer(args[3]) else 1)

# The package's own genotypes: 574 people at 1,001 neighbouring variants.
genotypes <- function() {
  data("N3finemapping", package = "susieR", envir = environment())
  get("N3finemapping")$X
}

# Normal columns, each of which correlates with the last at 0.98.
chain <- function(rows = 600, columns = 500, correlation = 0.98) {
  x <- matrix(rnorm(rows * columns), rows)
  for (j in 2:columns) x[, j] <- correlation * x[, j - 1] + sqrt(1 - correlation^2) * x[, j]
  x
}

# The lines of a CSV file, header first.
as_lines <- function(x) c(paste0("x", seq_len(ncol(x)), collapse = ","), apply(x, 1, paste, collapse = ","))

our_sets <- function(lines, y) {
  file <- tempfile(fileext = ".csv")
  on.exit(unlink(file))
  writeLines(paste(c("y", y), lines, sep = ","), file)
  flags <- c("--response", "y", "--method", "robust-stepwise", "--stand-ins", "--in-process", "--json")
  json <- system2(program, c("select", shQuote(file), flags), stdout = TRUE, stderr = FALSE)
  sets <- jsonlite::fromJSON(json, simplifyDataFrame = FALSE)$standIns
  lapply(sets, function(set) vapply(set$members, function(member) as.integer(substring(member$term, 2)), 0L))
}

susie_sets <- function(x, y) suppressMessages(suppressWarnings(susieR::susie(x, y, L = 10)))$sets$cs

tally <- function(sets, causal) {
  data.frame(size = lengths(sets), right = vapply(sets, function(set) any(causal %in% set), TRUE))
}

# Three causal columns explain 8% of the variance each. Dirty data has 5% of its responses 10 to 30 sd off.
compare <- function(name, x) {
  results <- list()
  lines <- as_lines(x)
  for (run in seq_len(runs)) {
    causal <- sample(which(apply(x, 2, sd) > 0.3), 3)
    clean <- drop(scale(x[, causal]) %*% (0.33 * sample(c(-1, 1), 3, replace = TRUE))) + rnorm(nrow(x))
    dirty <- clean + (runif(nrow(x)) < 0.05) * runif(nrow(x), 10, 30) * sample(c(-1, 1), nrow(x), replace = TRUE)
    for (kind in c("clean", "dirty")) {
      y <- if (kind == "clean") clean else dirty
      for (tool in c("ours", "susieR")) {
        key <- paste(name, kind, tool, sep = " | ")
        sets <- if (tool == "ours") our_sets(lines, y) else susie_sets(x, y)
        results[[key]] <- rbind(results[[key]], tally(sets, causal))
      }
    }
  }
  for (key in names(results)) {
    sets <- results[[key]]
    cat(sprintf(
      "| %s | %d | %.1f | %.1f | %.1f |\n", key, nrow(sets), 100 * mean(sets$right), median(sets$size), mean(sets$size)
    ))
  }
}

cat(sprintf("| Columns | Data | Tool | Sets for %d causal columns | Right, %% | Median size | Mean size |\n", 3 * runs))
cat("|---|---|---|---|---|---|---|\n")
compare("Genotypes", genotypes())
compare("Chain", chain())
