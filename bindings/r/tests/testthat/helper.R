# TEST_REPOSITORY is a clone of OrleansVif, which has the college data and the manual.
in_repository <- function(...) {
  testthat::skip_if_not(nzchar(Sys.getenv("TEST_REPOSITORY")))
  file.path(Sys.getenv("TEST_REPOSITORY"), ...)
}

command_line <- function(...) jsonlite::parse_json(processx::run(orleansvif:::find_program(), c(..., "--json"))$stdout)

# R's own parser can miss the nearest double, and that of JSON does not.
read_exactly <- function(path) {
  data <- utils::read.csv(path, colClasses = "character")
  is_number <- vapply(data, function(cells) all(grepl("^[-0-9]", cells)), NA)
  data[is_number] <- lapply(data[is_number], function(cells) {
    as.double(jsonlite::fromJSON(paste0("[", paste(cells, collapse = ","), "]")))
  })
  data
}

# Columns b and e matter, with the slopes 2 and -1, and a few responses are outliers.
planted <- function(rows = 300) {
  set.seed(1)
  data <- as.data.frame(matrix(stats::rnorm(rows * 8), rows, dimnames = list(NULL, letters[1:8])))
  data$y <- 5 + 2 * data$b - data$e + 0.1 * stats::rnorm(rows) + 40 * (seq_len(rows) %% 30 == 0)
  data
}

stepwise <- function(...) orleansvif::vif_select(..., method = "robust-stepwise")

terms_of <- function(fit) names(stats::coef(fit))[-1]
