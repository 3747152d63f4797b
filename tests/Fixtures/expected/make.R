# Writes the expected values that come from R. It needs MASS, glmnet, sandwich, robustbase, and for college-vif.csv VIF.
# Usage, from the top of the repository: Rscript tests/Fixtures/expected/make.R FOLDER
folder <- commandArgs(trailingOnly = TRUE)
if (length(folder) != 1) stop("Name the folder to write to.")
dir.create(folder, showWarnings = FALSE, recursive = TRUE)

write_fixture <- function(table, name, digits = 9) {
  numeric <- vapply(table, is.numeric, TRUE)
  table[numeric] <- lapply(table[numeric], function(values) sprintf("%.*g", digits, values))
  write.csv(table, file.path(folder, name), quote = FALSE, row.names = FALSE)
}

# A categorical column gives a 0/1 term for each level but the most frequent.
terms_of <- function(name, cells) {
  if (is.numeric(cells)) {
    return(matrix(cells, dimnames = list(NULL, name)))
  }
  counts <- table(cells)
  levels <- names(counts)[-which.max(counts)]
  dummies <- 1 * outer(cells, levels, "==")
  colnames(dummies) <- paste0(name, "=", levels)
  dummies
}

college <- read.csv("examples/college.csv")
y <- college$education
covariates <- college[names(college) != "education"]
x <- do.call(cbind, Map(terms_of, names(covariates), covariates))

# The coefficient table of one refit. rlm gives no p-values, so its t is held against Student's t as that of lm is.
refit <- function(kind, terms, rows = nrow(x)) {
  data <- list(y = y[seq_len(rows)], x = x[seq_len(rows), terms])
  huber <- MASS::rlm(y ~ x, data, acc = 1e-10, maxit = 500)
  fit <- switch(kind,
    ls = lm(y ~ x, data),
    huber = huber,
    tukey = MASS::rlm(y ~ x, data, psi = MASS::psi.bisquare, init = coef(huber), acc = 1e-10, maxit = 500)
  )
  table <- coef(summary(fit))
  p <- if (kind == "ls") table[, 4] else 2 * pt(-abs(table[, 3]), summary(fit)$df[2])
  data.frame(
    refit = kind, rows = rows, term = c("(Intercept)", terms),
    estimate = table[, 1], stdError = table[, 2], t = table[, 3], p = p
  )
}

# The terms that robust and classical VIF regression select.
robust <- setdiff(colnames(x), c("gender=male", "tuition", "region=west"))
classical <- setdiff(robust, c("urban=yes", "unemp", "wage"))
refits <- rbind(refit("ls", classical), refit("huber", robust), refit("tukey", robust))
write_fixture(refits[c("refit", "term", "estimate", "stdError", "t")], "college-refit.csv")

# All rows give very small p-values. The first 60 give few degrees of freedom.
cases <- expand.grid(kind = c("ls", "huber", "tukey"), rows = c(60, nrow(x)), stringsAsFactors = FALSE)
tests <- do.call(rbind, Map(refit, cases$kind, list(c("score", "unemp", "distance", "tuition")), cases$rows))
write_fixture(tests[c("refit", "rows", "term", "t", "p")], "college-p-values.csv")

# Sandwich errors by row, and with each value of wage, which goes by state, as a subject. For Tukey's fit sandwich would
# take |psi'| in its bread, so that one is written out.
sandwich_errors <- function(kind, rows, by_subject) {
  terms <- c("score", "distance", "fcollege=yes")
  data <- list(y = y[seq_len(rows)], x = x[seq_len(rows), terms])
  subject <- if (by_subject) college$wage[seq_len(rows)] else seq_len(rows)
  huber <- MASS::rlm(y ~ x, data, acc = 1e-10, maxit = 500)
  variance <- if (kind == "ls" && by_subject) {
    sandwich::vcovCL(lm(y ~ x, data), cluster = subject, type = "HC3")
  } else if (kind == "tukey") {
    fit <- MASS::rlm(y ~ x, data, psi = MASS::psi.bisquare, init = coef(huber), acc = 1e-10, maxit = 500)
    design <- model.matrix(fit)
    bread <- solve(crossprod(design, MASS::psi.bisquare(residuals(fit) / fit$s, deriv = 1) * design))
    inverse <- solve(crossprod(design, fit$w * design))
    scores <- vapply(split(seq_len(rows), subject), function(i) {
      own <- design[i, , drop = FALSE]
      hat <- own %*% inverse %*% t(fit$w[i] * own)
      drop(crossprod(own, fit$w[i] * solve(diag(length(i)) - hat, residuals(fit)[i])))
    }, numeric(ncol(design)))
    bread %*% tcrossprod(scores) %*% bread
  } else {
    sandwich::vcovHC(if (kind == "ls") lm(y ~ x, data) else huber, type = "HC3")
  }
  data.frame(
    refit = kind, rows = rows, subject = if (by_subject) "wage" else "", term = c("(Intercept)", terms),
    stdError = sqrt(diag(variance))
  )
}
cases <- expand.grid(kind = c("ls", "huber", "tukey"), rows = c(400, nrow(x)), by_subject = c(FALSE, TRUE))
cases <- cases[cases$kind != "huber" | !cases$by_subject, ]
errors <- do.call(rbind, Map(sandwich_errors, as.character(cases$kind), cases$rows, cases$by_subject))
write_fixture(errors, "college-sandwich.csv")

lambda <- c(0.3, 0.1, 0.03, 0.01)
write_path <- function(alpha, name) {
  path <- as.matrix(coef(glmnet::glmnet(x, y, alpha = alpha, lambda = lambda, thresh = 1e-14)))
  colnames(path) <- paste0("lambda=", lambda)
  write_fixture(data.frame(term = rownames(path), path, check.names = FALSE), name)
}
write_path(1, "college-lasso.csv")
write_path(0.2, "college-net.csv")

if (requireNamespace("VIF", quietly = TRUE)) {
  # vif prints a line for each test: its turn, the wealth, the level, |t| and the p-value.
  printed <- capture.output(selection <- VIF::vif(y, x, subsize = nrow(x)))
  steps <- read.table(text = gsub("^\\[1\\] |\"", "", printed), col.names = c("turn", "wealth", "alpha", "absT", "p"))
  steps$term <- colnames(x)[steps$turn]
  steps$accepted <- tolower(steps$turn %in% selection$select)
  write_fixture(steps[c("term", "wealth", "alpha", "absT", "accepted")], "college-vif.csv", digits = 15)
} else {
  message("The package VIF is not installed, so college-vif.csv was not written.")
}

# Other families, on responses, weights and offsets that are made from the college data.
responses <- list(gaussian = y, binomial = 1 * (y >= 16), poisson = y - 12)
weights <- 1 + seq_along(y) %% 3
offsets <- college$wage / 10 + log(college$tuition)
some <- x[, c("gender=male", "score", "unemp", "distance", "income=high")]
family_rows <- function(family) {
  response <- responses[[family]]
  rows <- function(fit, estimates, errors = NaN) {
    data.frame(family = family, fit = fit, term = c("(Intercept)", colnames(some)), estimate = estimates, se = errors)
  }
  ml <- glm(response ~ some, family, weights = weights, offset = offsets, control = list(epsilon = 1e-14, maxit = 99))
  nets <- lapply(c(1, 0.2), function(alpha) {
    net <- glmnet::glmnet(some, response, family, weights, offsets, alpha, lambda = c(0.1, 0.02), thresh = 1e-20)
    rows(paste0("net-", alpha), as.numeric(coef(net)[, 2]))
  })
  table <- rbind(
    rows("ml", coef(ml), sqrt(diag(vcov(ml)))),
    rows("ml-sandwich", coef(ml), sqrt(diag(sandwich::vcovHC(ml, "HC3")))),
    do.call(rbind, nets)
  )
  if (family == "gaussian") {
    return(table)
  }
  control <- robustbase::glmrobMqle.control(acc = 1e-12, maxit = 500)
  rbind(table, rows("huber", coef(robustbase::glmrob(response ~ some + offset(offsets), family, control = control))))
}
write_fixture(do.call(rbind, lapply(names(responses), family_rows)), "college-families.csv")
