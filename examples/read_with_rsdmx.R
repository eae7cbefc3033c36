# R's SDMX client, pointed at Conjuncture. Run it with Rscript.

library(rsdmx)

url <- paste0(Sys.getenv("URL", "http://127.0.0.1:8000"), "/sdmx")
builder <- SDMXREST21RequestBuilder(regUrl = url, repoUrl = url, compliant = TRUE)
addSDMXServiceProvider(SDMXServiceProvider("CONJUNCTURE", "Conjuncture", builder = builder))

flows <- readSDMX(providerId = "CONJUNCTURE", resource = "dataflow")
print(as.data.frame(flows)[c("id", "Name.en")])

message <- readSDMX(
  providerId = "CONJUNCTURE", resource = "data", flowRef = "us",
  key = list("Q", c("level", "growth")), start = 2020, end = 2020, dsd = TRUE
)
print(as.data.frame(message, labels = TRUE)[c("INDICATOR_label.en", "obsTime", "obsValue", "OBS_STATUS")])
