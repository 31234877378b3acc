# Elitist irace with adaptive capping, on parameters.txt and starts.txt of the current folder.
# It asks for runs on standard output. All times are in microseconds.
suppressMessages(library(irace))

given <- as.list(as.numeric(commandArgs(trailingOnly = TRUE)))
names(given) <- c("instances", "time", "cutoff", "seed")
answers <- file("stdin", "r")
asks <- file("/dev/stdout", "w", raw = TRUE)
sink(stderr())
parameters <- readParameters("parameters.txt", digits = 4)
left <- given$time

say <- function(lines) {
  writeLines(lines, asks)
  flush(asks)
}
values <- function(configuration) paste(unlist(as.list(configuration)[parameters$names]), collapse = " ")

run_batch <- function(experiments, exec.target.runner, scenario, target.runner) {
  bounds <- sapply(experiments, function(each) if (is.null(each$bound) || is.na(each$bound)) scenario$boundMax else each$bound)
  lines <- sapply(experiments, function(each) paste(each$instance, sprintf("%d", each$seed)))
  say(c(paste("runs", length(experiments)), paste(lines, bounds, sapply(experiments, function(each) values(each$configuration)))))
  reply <- as.numeric(strsplit(readLines(answers, n = 1), " ")[[1]])
  left <<- reply[1]
  if (length(reply) == 1) stop("out of time")
  times <- ifelse(reply[-1] >= pmin(bounds, given$cutoff) * (1 - 1e-9), bounds, reply[-1])
  lapply(times, function(time) list(cost = time, time = time)) # irace adds the penalty itself
}

# The elites of the last race that was finished. NULL if there was none. `survivors` is 0 for irace's own choice.
race <- function(round, starts, survivors) {
  log <- file.path(getwd(), sprintf("irace-%d-%d.Rdata", round, survivors))
  scenario <- list(
    targetRunner = function(...) NULL, targetRunnerParallel = run_batch, logFile = log, quiet = TRUE,
    instances = as.character(seq_len(given$instances) - 1), initConfigurations = starts, maxTime = round(left),
    # irace 3.5 fails on starts that its estimate of time did not reach. With this, it reaches them all.
    parallel = 5 * nrow(starts),
    capping = TRUE, boundMax = ceiling(given$cutoff), boundPar = 2,
    # Ranks weigh all formulas alike, as a geometric mean does.
    testType = "F-test",
    minNbSurvival = survivors, seed = 1000 * given$seed + round
  )
  tryCatch(irace(scenario, parameters), error = function(error) {
    message(conditionMessage(error))
    if (!grepl("out of time|budget|maxTime", conditionMessage(error))) stop(error)
  })
  if (!file.exists(log)) return(NULL)
  results <- get(load(log))
  if (length(results$allElites) == 0) NULL else getFinalElites(results)
}

elites <- readConfigurationsFile("starts.txt", parameters)
found <- race(1, elites, 0)
if (is.null(found)) {
  say("again")
  left <- given$time
  found <- race(1, elites, 2)
}
# irace can stop with much of its time left. It then goes on from its elites.
for (round in 2:20) {
  if (is.null(found)) break
  elites <- removeConfigurationsMetaData(found)
  rownames(elites) <- NULL
  found <- if (left > given$time / 4) race(round, head(elites, 2), 2)
}
say(paste("best", values(elites[1, ])))
