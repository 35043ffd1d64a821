# R's side of mcsim: it answers requests until their pipe closes. interpreter.py and wire.py describe both.
# Nothing here lies in the global environment or is looked up there, so no name of a user's can clash with it.
local(envir = new.env(parent = baseenv()), {
  NUMBER <- 1; DOUBLES <- 2; TEXT <- 5; LIST <- 7; RECORD <- 8
  SEPARATOR <- "\x1f"
  global <- globalenv()
  functions <- list()
  calls <- list()
  warned <- NULL
  trace <- ""

  decode <- function(doubles) {
    at <- 0
    take <- function(n) {
      at <<- n + at  # n first, since it may be taken too
      doubles[at - n + seq_len(n)]
    }
    array_of <- function(convert) {
      shape <- take(take(1))
      x <- convert(take(prod(shape)))
      if (length(shape) > 1) array(x, shape) else x
    }
    text <- function() {
      x <- rawToChar(as.raw(take(take(1))))
      Encoding(x) <- "UTF-8"
      x
    }
    items <- function(n) lapply(seq_len(n), function(i) value())
    value <- function() {
      switch(take(1) + 1,
        NULL,
        take(1),
        array_of(identity),
        array_of(as.integer),
        array_of(as.logical),
        text(),
        vapply(items(take(1)), function(x) if (is.null(x)) NA_character_ else x, ""),
        items(take(1)),
        {
          n <- take(1)
          labels <- strsplit(value(), SEPARATOR, fixed = TRUE)[[1]]
          structure(items(n), names = labels)
        }
      )
    }
    value()
  }

  encode_text <- function(x) {
    bytes <- as.integer(charToRaw(if (l10n_info()[["UTF-8"]] || !validUTF8(x)) enc2utf8(x) else x))
    c(TEXT, length(bytes), bytes)
  }

  encode_texts <- function(x) c(LIST, length(x), unlist(lapply(x, encode_text), use.names = FALSE))

  # An element of a list. What is neither numbers nor text is only named.
  encode_item <- function(x) {
    if (is.numeric(x) || is.logical(x)) {
      if (length(x) == 1L) return(c(NUMBER, as.double(x)))
      shape <- if (is.null(dim(x))) length(x) else dim(x)
      return(c(DOUBLES, length(shape), shape, as.double(x)))
    }
    if (is.null(x)) return(0)
    if (is.character(x)) return(if (length(x) == 1L && !inherits(x, "AsIs")) encode_text(x) else encode_texts(x))
    encode_text(sprintf("<%s>", class(x)[1]))
  }

  # The names are nearly always those of the last answer.
  last_names <- NULL
  last_encoded <- NULL
  encode <- function(x) {
    if (inherits(x, "htest")) {
      estimates <- as.list(x[["estimate"]])
      if (is.null(names(estimates))) estimates <- if (length(estimates)) list(estimate = x[["estimate"]])
      x <- c(list(statistic = x[["statistic"]], pvalue = x[["p.value"]]), estimates)
    }
    labels <- names(x)
    if (is.null(labels) || !(is.list(x) || is.numeric(x) || is.logical(x))) return(encode_item(x))
    if (!identical(labels, last_names)) {
      last_encoded <<- encode_text(paste(labels, collapse = SEPARATOR))
      last_names <<- labels
    }
    x <- unclass(x)
    encoded <- vector("list", length(x))
    for (i in seq_along(x)) encoded[[i]] <- encode_item(x[[i]])
    c(RECORD, length(x), last_encoded, unlist(encoded))
  }

  # Load the packages that a function names, so that a missing one shows before any work and a slow one meets no
  # timeout. One that is named under a condition may be missing. Returns those that were loaded.
  load_packages <- function(name) {
    seen <- character()
    packages <- character()
    walk <- function(x, is_certain) {
      if (is.name(x)) {
        name <- as.character(x)
        f <- if (nzchar(name) && !paste(name, is_certain) %in% seen) get0(name, global, "function", inherits = FALSE)
        if (is.null(f)) return()
        seen <<- c(seen, paste(name, is_certain))
        return(walk(body(f), is_certain && !any(c("require", "requireNamespace") %in% all.names(body(f)))))
      }
      if (!is.call(x)) return()
      head <- if (is.name(x[[1]])) as.character(x[[1]]) else ""
      if (head %in% c("::", ":::", "library") && length(x) == 2 + (head != "library") && !is.call(x[[2]])) {
        package <- as.character(x[[2]])
        if (is_certain) loadNamespace(package)
        if (requireNamespace(package, quietly = TRUE)) packages <<- c(packages, package)
        return()
      }
      is_certain <- is_certain && !head %in% c("if", "switch", "try", "tryCatch", "&&", "||")
      for (i in seq_along(x)) walk(x[[i]], is_certain)
    }
    walk(as.name(name), TRUE)
    packages
  }

  # Each file has the global environment and the working folder to itself, as in a session of its own. So they are
  # put aside while another file's function runs. An environment for each would slow loops, and hide S3 methods.
  snapshot <- function() list(objects = as.list(global, all.names = TRUE), folder = getwd())
  blank <- snapshot()
  sessions <- list()
  current <- "::"  # that of the packages' functions
  enter <- function(session) {
    if (session == current) return()
    sessions[[current]] <<- snapshot()
    rm(list = names(global), envir = global)
    wanted <- if (is.null(sessions[[session]])) blank else sessions[[session]]
    list2env(wanted$objects, global)
    setwd(wanted$folder)
    sessions[[session]] <<- NULL
    current <<- session
  }

  files_run <- character()
  run_file <- function(file, text) {
    lines <- strsplit(text, "\n", fixed = TRUE)[[1]]
    for (statement in parse(text = lines, srcfile = srcfilecopy(file, lines), encoding = "UTF-8")) {
      # Where require() stands alone, nothing hears that the package is missing.
      if (is.call(statement) && identical(statement[[1]], quote(require))) statement[[1]] <- quote(library)
      evaluate(statement, global)
    }
    files_run <<- c(files_run, file)
  }

  load_function <- function(number, request) {
    name <- request$name
    is_file <- is.null(request$package)
    seed <- global$.Random.seed
    enter(if (is_file) request$file else "::")
    global$.Random.seed <- seed
    if (is_file) {
      if (!request$file %in% files_run) run_file(request$file, request$text)
      known <- Filter(function(each) is.function(global[[each]]), ls(global, all.names = TRUE))
      packages <- setdiff(c(load_packages(name), .packages()), c("base", getOption("defaultPackages")))
    } else {
      known <- sort(getNamespaceExports(loadNamespace(request$package)))
      packages <- request$package
    }
    versions <- vapply(packages, function(each) as.character(getNamespaceVersion(each)), "")
    found <- list(version = as.character(getRversion()), packages = I(packages), versions = I(versions))
    f <- if (name %in% known) if (is_file) global[[name]] else getExportedValue(request$package, name)
    if (!is.function(f)) return(c(found, list(functions = I(setdiff(known, name)))))
    parameters <- as.character(names(formals(args(f))))
    functions[[number]] <<- list(name = name, f = f, first = parameters[1], session = current)
    c(found, list(parameters = I(parameters)))
  }

  # The sample goes as a symbol, or deparse(substitute(x)) would spell it out. It goes under the name of the first
  # argument, or an option `d` would be matched to an argument `data`.
  bind <- function(number, request) {
    callee <- functions[[request$callee]]
    env <- new.env(parent = global)
    env[[callee$name]] <- callee$f
    first <- list(quote(.sample))
    if (!callee$first %in% c(NA, "...") && !is.primitive(callee$f)) names(first) <- callee$first
    call <- as.call(c(as.name(callee$name), first, request$options))
    calls[[number]] <<- list(call = call, env = env, session = callee$session)
    NULL
  }

  # All of a user's code runs through this, so a trace begins here.
  evaluate <- function(call, env) eval(call, env)

  note_trace <- function(error) {
    stack <- sys.calls()
    heads <- vapply(stack, function(call) if (is.name(call[[1]])) as.character(call[[1]]) else "", "")
    start <- match("evaluate", heads, length(stack)) + 2
    end <- min(which(heads == "stop" & seq_along(heads) > start), length(stack) - 1)
    stack <- utils::tail(stack[seq_len(end)][-seq_len(start)], 30)
    trace <<- paste(collapse = "\n", vapply(stack, function(call) {
      at <- attr(call, "srcref")
      place <- if (is.null(at)) "" else sprintf("%s, line %d: ", attr(at, "srcfile")$filename, at[1])
      attr(call, "srcref") <- NULL
      is_handler <- identical(call[[1]], quote(.handleSimpleError))
      paste0("  ", place, deparse(if (is_handler) conditionCall(error) else call, 100, nlines = 1))
    }, ""))
  }

  # closeAllConnections() closes these too, and their numbers may then go to others. The pipes themselves stay open.
  connect <- function(variable, mode) file(Sys.getenv(variable), mode, raw = TRUE)
  is_open <- function(connection) {
    any(connection == getAllConnections()) &&
      identical(attr(getConnection(connection), "conn_id"), attr(connection, "conn_id"))
  }
  requests <- connect("MCSIM_REQUESTS", "rb")
  answers <- connect("MCSIM_ANSWERS", "wb")

  # The request at hand. It is kept here, since serve() begins anew after each error.
  header <- seeds <- inputs <- NULL
  replies <- list()
  done <- 0L

  read_request <- function() {
    header <<- readBin(requests, "integer", 5L)
    if (length(header) < 5L) quit(save = "no")
    count <- header[5L]
    seeds <<- matrix(readBin(requests, "integer", 624L * count), ncol = count)
    inputs <<- matrix(readBin(requests, "double", as.double(header[3L]) * header[4L] * count), ncol = count)
    replies <<- vector("list", count)
    done <<- 0L
    if (header[1L] >= 2L) enter(calls[[header[2L]]]$session)
  }

  write_replies <- function() {
    if (!is_open(answers)) {
      requests <<- connect("MCSIM_REQUESTS", "rb")
      answers <<- connect("MCSIM_ANSWERS", "wb")
    }
    doubles <- unlist(replies, use.names = FALSE)
    writeBin(c(length(doubles), doubles), answers)
    flush(answers)
  }

  reply <- function(status, encoded) {
    force(encoded)
    done <<- done + 1L
    replies[[done]] <<- c(status, encoded, if (length(warned)) encode_texts(unique(warned)) else c(LIST, 0))
    warned <<- NULL
  }

  reply_error <- function(error) {
    text <- paste(conditionMessage(error), collapse = " ")
    package <- if (inherits(error, "packageNotFoundError")) error$package
    is_memory <- grepl("^cannot allocate|memory exhausted", text, useBytes = TRUE)
    reply(if (length(package)) 3 else if (is_memory) 2 else 1, encode_texts(c(text, trace, package)))
    trace <<- ""
  }

  serve <- function() {
    repeat {
      while (done < length(replies)) {
        # The whole state of the Mersenne Twister, with normals by inversion, whatever RNGkind() was before.
        global$.Random.seed <- c(10403L, 624L, seeds[, done + 1L])
        x <- inputs[, done + 1L]
        kind <- header[1L]
        if (kind < 2L) {
          value <- (if (kind == 0L) load_function else bind)(header[2L], decode(x))
        } else {
          if (header[4L] > 1L) dim(x) <- header[3:4]
          bound <- calls[[header[2L]]]
          bound$env$.sample <- if (kind == 3L) as.integer(x) else x
          value <- evaluate(bound$call, bound$env)
        }
        reply(0, encode(value))
      }
      if (done) write_replies()
      read_request()
    }
  }

  note_warning <- function(warning) {
    warned <<- c(warned, conditionMessage(warning))
    tryInvokeRestart("muffleWarning")
  }

  options(keep.source = TRUE, device = function(...) grDevices::pdf(NULL))  # a plot leaves no Rplots.pdf
  repeat tryCatch(withCallingHandlers(serve(), warning = note_warning, error = note_trace), error = reply_error)
})
