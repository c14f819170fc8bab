# Times glmnet on a problem that regression.py saved in the working folder, and prints the fastest run's seconds.
suppressMessages({ library(Matrix); library(glmnet) })

read_doubles <- function(name) readBin(name, "double", file.size(name) / 8)
y <- read_doubles("y.bin")
lambda <- read_doubles("lambda.bin")
sparse <- file.exists("x.mtx")
x <- if (sparse) as(readMM("x.mtx"), "CsparseMatrix") else matrix(read_doubles("x.bin"), nrow = length(y))
threshold <- as.numeric(commandArgs(TRUE)[1])
glmnet.control(fdev = 0, devmax = 1)

seconds <- Inf
for (run in 1:2) {
  seconds <- min(seconds, system.time(
    fit <- glmnet(x, y, family = if (sparse) "binomial" else "gaussian", lambda = lambda,
                  intercept = FALSE, standardize = FALSE, thresh = threshold))[["elapsed"]])
}
writeBin(as.vector(as.matrix(fit$beta)), "beta.bin")
cat(seconds)
