# Finds the engine, and keeps it running between calls. docs/bindings.md has the protocol.

protocol <- 1L
exit_for_bad_input <- 2L
state <- new.env()

how_to_get_it <- paste(
  "Install the orleans-vif tool of the same release as this package, as OrleansVif's README says,",
  "and put it on the path or in ORLEANS_VIF_PROGRAM."
)

input_error <- function(...) stop(errorCondition(paste0(...), class = "orleansvif_input_error"))

engine_error <- function(...) stop(errorCondition(paste0(...), class = "orleansvif_engine_error"))

find_program <- function() {
  named <- Sys.getenv("ORLEANS_VIF_PROGRAM")
  file <- if (.Platform$OS.type == "windows") "orleans-vif.exe" else "orleans-vif"
  bundled <- system.file("engine", file, package = "orleansvif")
  wanted <- c(named[nzchar(named)], bundled[nzchar(bundled)], file)[1]

  # Sys.which would start a shell.
  folders <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  places <- if (basename(wanted) == wanted) file.path(folders, wanted) else wanted
  found <- places[file.access(places, 1) == 0 & !dir.exists(places)]
  if (length(found) > 0) return(normalizePath(found[1]))
  if (nzchar(named)) engine_error("ORLEANS_VIF_PROGRAM is '", named, "', which is no program. ", how_to_get_it)
  engine_error("The engine, orleans-vif, was not found. ", how_to_get_it)
}

# The process ends by itself when its input does, and then removes its folder.
start_engine <- function(program) {
  engine <- list2env(list(program = program, owner = Sys.getpid(), ready = FALSE, lines = character(), log = ""))
  variables <- c("current", DOTNET_EnableDiagnostics = "0", TMPDIR = tempdir(check = TRUE))
  engine$process <- tryCatch(
    processx::process$new(program, "serve", stdin = "|", stdout = "|", stderr = "|", env = variables, cleanup = FALSE),
    error = function(error) engine_error(program, " does not start. ", how_to_get_it)
  )
  engine
}

greet <- function(engine) {
  greeting <- receive(engine)
  if (!identical(greeting$protocol, protocol)) {
    engine_error(engine$program, " does not fit this package. ", how_to_get_it, last_words(engine))
  }
  engine$folder <- greeting$folder
  engine$ready <- TRUE
}

is_usable <- function(engine) engine$ready && engine$process$is_alive() && dir.exists(engine$folder)

# Ends its input, which interrupts any job.
stop_engine <- function(engine) {
  on.exit({
    engine$process$kill()
    unlink(engine$folder, recursive = TRUE)
  })
  close(engine$process$get_input_connection())
  engine$process$wait(10000)
}

# Lends an engine to `work`. Its folder is emptied afterwards, and an interrupted one is stopped.
with_engine <- function(work) {
  program <- find_program()
  engine <- take_idle()
  if (!is.null(engine) && !(engine$program == program && is_usable(engine))) {
    stop_engine(engine)
    engine <- NULL
  }
  if (is.null(engine)) engine <- start_engine(program)
  on.exit(if (is_usable(engine) && is.null(state$idle)) {
    unlink(list.files(engine$folder, full.names = TRUE))
    state$idle <- engine
  } else {
    stop_engine(engine)
  })
  if (!engine$ready) greet(engine)
  work(engine)
}

# A forked process must leave its parent's engine alone.
take_idle <- function() {
  engine <- state$idle
  state$idle <- NULL
  if (identical(engine$owner, Sys.getpid())) engine
}

stop_idle <- function(...) {
  engine <- take_idle()
  if (!is.null(engine)) stop_engine(engine)
}

.onLoad <- function(libname, pkgname) reg.finalizer(state, stop_idle, onexit = TRUE)

.onUnload <- stop_idle

# The next message, which is empty if the process has ended or says something else.
receive <- function(engine) {
  process <- engine$process
  while (length(engine$lines) == 0) {
    if (!process$is_incomplete_output()) return(list())
    process$poll_io(200)
    engine$log <- substr(paste0(engine$log, process$read_error()), 1, 500)
    engine$lines <- process$read_output_lines()
  }
  line <- engine$lines[1]
  engine$lines <- engine$lines[-1]
  if (startsWith(line, "{") && jsonlite::validate(line)) jsonlite::parse_json(line) else list()
}

last_words <- function(engine) {
  words <- trimws(paste0(engine$log, engine$process$read_error()))
  if (nzchar(words)) paste0(" It said: ", encodeString(words, quote = "\"")) else ""
}

# Unmarked text is taken for UTF-8 if it can be. In the C locale R would spell its bytes out instead.
as_utf8 <- function(text) {
  if (!is.character(text) || length(text) == 0) return(text)
  is_native <- Encoding(text) == "unknown" & !is.na(text)
  is_valid <- validUTF8(text)
  Encoding(text)[is_native & is_valid] <- "UTF-8"
  unreadable <- text[is_native & !is_valid & is.na(iconv(text, "", "UTF-8"))]
  if (length(unreadable) > 0) {
    input_error(encodeString(unreadable[1]), " has an unknown encoding. Read the data with its fileEncoding.")
  }
  enc2utf8(text)
}

json_bytes <- function(value) {
  charToRaw(enc2utf8(jsonlite::toJSON(rapply(value, as_utf8, how = "replace"), auto_unbox = TRUE, null = "null")))
}

# Runs a command, and returns the reply, with what it printed as `output`.
run <- function(engine, command, operands, flags, progress = FALSE) {
  flags$json <- TRUE
  request <- list(command = I(command), operands = I(operands), flags = Map(request_value, names(flags), flags))
  unsent <- c(json_bytes(request), charToRaw("\n"))
  engine$ready <- FALSE
  while (length(unsent) > 0) unsent <- engine$process$write_input(unsent)
  reply <- await(engine, progress)
  engine$ready <- !reply$last
  for (text in reply$warnings) warning(warningCondition(text, class = "orleansvif_warning"))
  if (reply$exit == exit_for_bad_input) input_error(reply$error)
  if (reply$exit != 0) engine_error(reply$error)
  reply$output <- jsonlite::parse_json(reply$output)
  reply
}

# Waits for the reply. By default, progress shows in an interactive session once a job has taken a while.
await <- function(engine, progress) {
  quiet_until <- Sys.time() + if (is.null(progress)) 2 else 0
  width <- 0
  show <- function(text) {
    width <<- max(width, nchar(text))
    message("\r", formatC(text, width = -width), "\r", appendLF = FALSE)
  }
  on.exit(if (width > 0) show(""))
  repeat {
    step <- receive(engine)
    if (is.null(step$progress)) break
    if (isTRUE(progress %||% interactive()) && Sys.time() >= quiet_until) {
      show(sprintf("%3.0f%% %s", 100 * min(step$progress, 0.99), step$phase))
    }
  }
  if (is.null(step$exit)) engine_error("The engine ended early. If memory ran out, give memory =.", last_words(engine))
  step
}

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value
