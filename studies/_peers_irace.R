# Elitist irace with adaptive capping, on parameters.txt and starts.txt of the current folder. Writes best.txt.
# Times are in milliseconds, since irace rounds its bounds to whole numbers.
library(irace)

given <- as.list(as.numeric(commandArgs(trailingOnly = TRUE)))
names(given) <- c("port", "instances", "seconds", "grace", "cutoff", "penalty", "jobs", "seed")
parameters <- readParameters("parameters.txt", digits = 4)
started <- Sys.time()
elapsed <- function() as.numeric(Sys.time() - started, units = "secs")
late <- function() elapsed() > given$grace * given$seconds

pairs <- function(configuration) {
  values <- as.list(configuration[1, parameters$names])
  values <- values[!is.na(values)]
  paste0(names(values), "=", unlist(values), collapse = " ")
}

runner <- function(experiment, scenario) {
  if (late()) stop("out of time")
  bound <- if (is.null(experiment$bound) || is.na(experiment$bound)) scenario$boundMax else experiment$bound
  connection <- socketConnection("127.0.0.1", given$port, blocking = TRUE, open = "r+", timeout = 86400)
  on.exit(close(connection))
  request <- paste(experiment$instance, sprintf("%d", experiment$seed), bound / 1000, pairs(experiment$configuration))
  writeLines(request, connection)
  reply <- as.numeric(strsplit(readLines(connection, n = 1), " ")[[1]])
  time <- if (reply[1] == 1) min(1000 * reply[2], bound) else bound
  list(cost = time, time = time)  # irace adds the penalty itself
}

# The elites of the last race that was finished. NULL if there was none.
race <- function(round, starts) {
  log <- file.path(getwd(), sprintf("irace-%d.Rdata", round))
  scenario <- list(
    targetRunner = runner, instances = as.character(seq_len(given$instances) - 1), logFile = log,
    # irace 3.5 fails on initial configurations that its estimate of time did not reach. It always reaches two.
    initConfigurations = head(starts, 2), maxTime = round(1000 * (given$seconds - elapsed()) * given$jobs),
    capping = TRUE, boundMax = ceiling(1000 * given$cutoff), boundPar = given$penalty, testType = "t-test",
    parallel = given$jobs, seed = 1000 * given$seed + round
  )
  tryCatch(irace(scenario, parameters), error = function(error) {
    message(conditionMessage(error))
    if (!late() && !grepl("budget|maxTime", conditionMessage(error))) stop(error)
    if (!file.exists(log)) return(NULL)
    results <- get(load(log))
    if (length(results$allElites) == 0) NULL else getFinalElites(results)
  })
}

# irace can stop with much of its time left. It then goes on from its elites.
elites <- readConfigurationsFile("starts.txt", parameters)
for (round in 1:20) {
  found <- race(round, elites)
  if (is.null(found)) {
    if (round == 1) message("irace finished no race in this time, so it keeps the defaults.")
    break
  }
  elites <- removeConfigurationsMetaData(found)
  rownames(elites) <- NULL
  if (elapsed() > 0.75 * given$seconds) break
}
writeLines(paste(elapsed(), pairs(elites)), "best.txt")
