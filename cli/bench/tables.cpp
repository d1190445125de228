#include <algorithm>

#include "core/os/allowance.h"
#include "core/os/process.h"
#include "core/text.h"
#include "formats.h"

namespace morphogen::cli {
namespace {

/// A cell as people read it, and as programs do.
struct TableCell {
  std::string shown;
  std::string exact;
};

struct TableColumn {
  std::string heading;
  std::string key;  ///< Its heading in a CSV.
  bool is_text = false;
  std::vector<TableCell> cells{};
};

/// It is filled row by row, and its first row makes its columns.
class BenchTable {
 public:
  explicit BenchTable(std::string title = "") : title(std::move(title)) {}

  void text(const std::string& heading, const std::string& key, const std::string& value) {
    column(heading, key, true).cells.push_back({value, value});
  }
  /// People see it times `factor`.
  void number(const std::string& heading, const std::string& key, std::optional<double> value,
              double factor = 1, std::optional<int> decimals = {}, const std::string& after = "") {
    column(heading, key, false)
        .cells.push_back(!value ? TableCell{"-", ""}
                                : TableCell{(decimals ? text_of(*value * factor, *decimals)
                                                      : text_of(*value * factor)) +
                                                after,
                                            text_of(*value)});
  }
  void noise(const std::string& heading, const std::string& key, const Samples& times) {
    number(heading, key, times.count > 1 ? std::optional(times.noise) : std::nullopt, 100, 1,
           times.is_noisy() ? "% !" : "%  ");
  }
  void workload(const std::string& name, int side, double radius) {
    text("workload", "workload", name);
    number("size", "size", side);
    number("radius", "radius", radius > 0 ? std::optional(radius) : std::nullopt);
  }

  [[nodiscard]] size_t rows() const { return columns.empty() ? 0 : columns.front().cells.size(); }

  std::string title;
  std::vector<TableColumn> columns;

 private:
  TableColumn& column(const std::string& heading, const std::string& key, bool is_text) {
    const auto found = std::ranges::find(columns, key, &TableColumn::key);
    return found != columns.end() ? *found
                                  : columns.emplace_back(TableColumn{heading, key, is_text});
  }
};

BenchTable results_table(const BenchRecord& record) {
  BenchTable table;
  for (const BenchRow& row : record.rows) {
    const Samples& times = row.measured.times;
    table.workload(row.workload.name, row.workload.side, row.workload.radius);
    table.number("set-up ms", "setup_seconds", row.measured.setup_seconds, 1000, 1);
    table.number("median ms", "median_seconds", times.median, 1000, 1);
    table.noise("noise  ", "noise", times);
    table.number("samples", "samples", times.count);
    table.number("M steps/s", "pixel_steps_per_second", row.rate(), 1e-6, 1);
    table.number("GB/s", "bytes_per_second", row.bandwidth(), 1e-9, 2);
    table.number("of copy", "share_of_copy", row.bandwidth() / record.copy_bytes_per_second, 100, 1,
                 "%");
    if (!record.saved_backend.empty()) table.number("speed-up", "speed_up", row.speed_up, 1, 2);
    table.text("checksum", "checksum", row.measured.checksum);
  }
  return table;
}

BenchTable stages_table(const BenchRecord& record) {
  constexpr double kLeastShare = 0.02;
  BenchTable table(
      "The chief stages, from a separate run of each workload. They need not add up to its "
      "median.");
  for (const BenchRow& row : record.rows) {
    for (const auto& [name, seconds] : row.measured.stages.entries()) {
      if (seconds < kLeastShare * row.measured.times.median && !is_transfer(name)) continue;
      table.workload(row.workload.name, row.workload.side, row.workload.radius);
      table.text("stage", "stage", name);
      table.number("ms", "seconds", seconds, 1000, 2);
    }
  }
  return table;
}

BenchTable sweep_table(const BenchRecord& record) {
  BenchTable table;
  for (const SweepPoint& point : record.sweep) {
    table.workload(record.request.workloads.front(), record.request.sizes.front(), point.radius);
    for (const auto& [name, times] : {std::pair{"direct", point.direct}, {"fft", point.fft}}) {
      table.number(name + std::string(" ms"), name + std::string("_seconds"),
                   times ? std::optional(times->median) : std::nullopt, 1000, 1);
      table.noise("noise  ", name + std::string("_noise"), times.value_or(Samples()));
    }
  }
  return table;
}

BenchTable sustained_table(const BenchRecord& record) {
  BenchTable table;
  const Workload& workload = record.rows.front().workload;
  for (const auto& [end, rate, sensors] : record.intervals) {
    table.workload(workload.name, workload.side, workload.radius);
    table.number("seconds", "seconds", end, 1, 1);
    table.number("M steps/s", "pixel_steps_per_second", rate, 1e-6, 1);
    table.number("core MHz", "core_megahertz", sensors.core_megahertz);
    table.number("memory MHz", "memory_megahertz", sensors.memory_megahertz);
    table.number("watts", "watts", sensors.watts, 1, 0);
    table.number("Celsius", "celsius", sensors.celsius);
    table.text("throttled by", "throttling", sensors.throttling);
  }
  return table;
}

BenchTable chief_table(const BenchRecord& record) {
  return record.request.sweep     ? sweep_table(record)
         : record.request.sustain ? sustained_table(record)
                                  : results_table(record);
}

std::vector<std::string> facts_of(const BenchRecord& record) {
  const auto if_known = [](std::optional<double> value, const std::string& unit) {
    return value.value_or(0) > 0 ? ", " + text_of(*value, 0) + unit : "";
  };
  std::vector<std::string> facts{
      "Program: morphogen " MORPHOGEN_VERSION ", commit " + std::string(built_commit()) + ", " +
          kCompilerName + "; workloads version " + text_of(kWorkloadsVersion),
      "Date: " + record.date, "System: " + system_name(),
      "Processor: " + processor_name() + if_known(processor_megahertz(), " MHz") + ", " +
          text_of(record.threads) + " threads, " + megabytes(machine_memory()) + " of memory"};
  if (!record.cuda.problem) facts.push_back("CUDA: " + record.cuda.versions);
  for (const CudaDevice& device : record.cuda.devices)
    facts.push_back("Device " + text_of(device.index) + ": " + device.name + ", " + device.details);
  const SensorReading& limits = record.card_limits;
  facts.push_back("Back end: " + record.backend + if_known(limits.core_megahertz, " MHz at most") +
                  if_known(limits.memory_megahertz, " MHz for its memory") +
                  if_known(limits.watts, " W at most") + "; it started in " +
                  text_of(1000 * record.start_seconds, 0) + " ms, and a copy there moves " +
                  text_of(record.copy_bytes_per_second / 1e9, 1) + " GB/s");
  if (!record.saved_backend.empty()) facts.push_back("Compared with: " + record.saved_backend);
  return facts;
}

std::vector<std::string> conclusions_of(const BenchRecord& record) {
  std::vector<std::string> lines;
  if (const auto score = record.score())
    lines.push_back("Score: " + text_of(*score, 1) + ", the geometric mean of M steps/s.");
  if (const auto radius = record.crossing())
    lines.push_back("The FFT is the faster from a radius of " + text_of(*radius, 1) + ".");
  else if (!record.sweep.empty() && record.sweep.back().fft)
    lines.emplace_back("Direct convolution is still the faster at the largest radius.");
  for (const std::string& warning : record.warnings()) lines.push_back("Warning: " + warning + ".");
  return lines;
}

std::string laid_out(const BenchTable& table, bool is_markdown) {
  // The headings, a rule, and then the rows.
  std::vector<std::string> lines(table.rows() + 2, is_markdown ? "| " : "");
  for (const TableColumn& column : table.columns) {
    size_t width = std::max<size_t>(column.heading.size(), 4);
    for (const TableCell& cell : column.cells) width = std::max(width, cell.shown.size());
    const std::string rule =
        std::string(width - 1, '-') + (is_markdown && !column.is_text ? ':' : '-');
    for (size_t i = 0; i < lines.size(); ++i) {
      const std::string& text = i == 0 ? column.heading : i == 1 ? rule : column.cells[i - 2].shown;
      const std::string gap(width - text.size(), ' ');
      lines[i] += (column.is_text ? text + gap : gap + text) + (is_markdown ? " | " : "  ");
    }
  }
  std::string text = table.title.empty() ? "" : table.title + "\n\n";
  for (const std::string& line : lines)
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  return text;
}

std::string for_people(const BenchRecord& record, bool is_markdown) {
  std::string text;
  for (const std::string& fact : facts_of(record)) text += (is_markdown ? "- " : "") + fact + "\n";
  text += "\n" + laid_out(chief_table(record), is_markdown);
  for (const std::string& line : conclusions_of(record)) text += "\n" + line + "\n";
  if (record.request.stages) text += "\n" + laid_out(stages_table(record), is_markdown);
  return text;
}

std::string csv_field(const std::string& text) {
  if (text.find_first_of(",\"\n\r") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted += std::string(letter == '"' ? 2 : 1, letter);
  return quoted + "\"";
}

}  // namespace

std::string as_table(const BenchRecord& record) {
  return for_people(record, false);
}

std::string as_markdown(const BenchRecord& record) {
  return for_people(record, true);
}

std::string as_csv(const BenchRecord& record) {
  BenchTable table = chief_table(record);
  for (size_t row = 0; row < table.rows(); ++row) {
    if (record.score()) table.number("", "score", record.score());
    table.text("", "backend", record.backend);
    table.text("", "processor", processor_name());
    table.text("", "date", record.date);
    table.text("", "morphogen", MORPHOGEN_VERSION);
    table.text("", "commit", built_commit());
    table.number("", "workloads_version", kWorkloadsVersion);
  }
  std::string text;
  for (size_t line = 0; line <= table.rows(); ++line) {
    for (const TableColumn& column : table.columns)
      text += csv_field(line == 0 ? column.key : column.cells[line - 1].exact) + ",";
    text.back() = '\n';
  }
  return text;
}

}  // namespace morphogen::cli
