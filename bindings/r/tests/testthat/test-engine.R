test_that("one process serves call after call", {
  stepwise(y ~ ., planted())
  engine <- orleansvif:::state$idle
  expect_error(vif_select(y ~ ., planted(), method = "best"), "not one of")
  expect_identical(orleansvif:::state$idle, engine)
  expect_length(list.files(engine$folder), 0)
  engine$process$kill()
  expect_identical(terms_of(stepwise(y ~ ., planted())), c("b", "e"))
  expect_false(dir.exists(engine$folder))
})

test_that("an interrupt stops the engine, and leaves no file", {
  skip_on_os("windows")
  stepwise(y ~ ., planted())
  engine <- orleansvif:::state$idle
  x <- matrix(rnorm(2000 * 3000), 2000)
  interrupt <- function(step) {
    if (grepl("%", conditionMessage(step))) tools::pskill(Sys.getpid(), tools::SIGINT)
    invokeRestart("muffleMessage")
  }
  outcome <- tryCatch(
    withCallingHandlers(vif_select(x, x[, 1] + rev(x[, 2]), interactions = TRUE, progress = TRUE), message = interrupt),
    interrupt = function(condition) "interrupted"
  )
  expect_identical(outcome, "interrupted")
  expect_false(engine$process$is_alive() || dir.exists(engine$folder))
  expect_identical(terms_of(stepwise(y ~ ., planted())), c("b", "e"))
})

test_that("a wrong engine says how to get the right one", {
  skip_on_os("windows")
  before <- Sys.getenv("ORLEANS_VIF_PROGRAM")
  program <- tempfile()
  on.exit({
    Sys.setenv(ORLEANS_VIF_PROGRAM = before)
    unlink(program)
  })
  Sys.setenv(ORLEANS_VIF_PROGRAM = program)
  expect_error(stepwise(y ~ ., planted()), "no program. Install", class = "orleansvif_engine_error")
  writeLines(c("#!/bin/sh", "exit 2"), program)
  Sys.chmod(program, "755")
  expect_error(stepwise(y ~ ., planted()), "does not fit this package. Install")
})

test_that("a cluster gives the same model", {
  skip_if_not(nzchar(Sys.getenv("TEST_CLUSTER")))
  remote <- stepwise(y ~ ., planted(), cluster = Sys.getenv("TEST_CLUSTER"))
  expect_identical(tidy(remote), tidy(stepwise(y ~ ., planted())))
})
