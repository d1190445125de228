#include <algorithm>

#include <set>
#include <sstream>
#include <utility>

#include "kernel.h"

namespace ptx {
namespace {

using Words = std::vector<std::string>;

/// Splits at spaces and at any of `separators`.
Words words_of(std::string text, std::string_view separators) {
  std::replace_if(
      text.begin(), text.end(),
      [&](char c) { return separators.find(c) != std::string_view::npos; }, ' ');
  Words words;
  std::istringstream stream(text);
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

std::string without_comments(const std::string& text) {
  std::string kept;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) kept += line.substr(0, line.find("//")) + "\n";
  return kept;
}

/// A declaration such as ".param .align 8 .b8 name[40]" or ".shared .u32 name".
struct Variable {
  explicit Variable(const std::string& text) {
    const Words words = words_of(text, "[]");
    const bool is_array = text.find('[') != std::string::npos;
    name = words.at(words.size() - (is_array ? 2 : 1));
    for (size_t i = 0; i < words.size(); ++i) {
      const std::string& word = words[i];
      if (word.size() > 2 && word[0] == '.' && std::isdigit(word[2]) != 0)
        bytes = std::stoul(word.substr(2)) / 8;
      if (word == ".align" && is_array) alignment = std::stoul(words.at(i + 1));
    }
    alignment = std::max(alignment, bytes);
    if (is_array) bytes *= std::stoul(words.back());
  }

  /// Gives it the first place from `end` on, and moves that past it.
  size_t place(size_t& end) const {
    const size_t at = (end + alignment - 1) / alignment * alignment;
    end = at + bytes;
    return at;
  }

  std::string name;
  size_t bytes = 0;
  size_t alignment = 1;
};

/// Finds each instruction's immediate post-dominator, by the method of Cooper, Harvey and Kennedy
/// on the reversed flow of control. The end of the kernel is one more node.
void find_meetings(std::vector<Instruction>& code) {
  const auto end = static_cast<int>(code.size());
  std::vector<std::vector<int>> next(end + 1);
  std::vector<std::vector<int>> before(end + 1);
  for (int i = 0; i < end; ++i) {
    const Flow flow = code[i].flow;
    if (flow == Flow::branch || flow == Flow::exit)
      next[i].push_back(flow == Flow::exit ? end : code[i].target);
    if (next[i].empty() || code[i].guard >= 0) next[i].push_back(i + 1);
    for (const int successor : next[i]) before[successor].push_back(i);
  }
  std::vector<int> order;  // Postorder, from the end.
  std::vector<int> rank(end + 1, -1);
  std::vector<bool> seen(end + 1);
  for (std::vector<int> path{end}; !path.empty();) {
    const int node = path.back();
    const auto unseen = std::find_if(before[node].begin(), before[node].end(),
                                     [&](int other) { return !seen[other]; });
    if (unseen != before[node].end()) {
      seen[path.emplace_back(*unseen)] = true;
      continue;
    }
    rank[node] = static_cast<int>(order.size());
    order.push_back(node);
    path.pop_back();
  }
  std::vector<int> meeting(end + 1, -1);
  meeting[end] = end;
  for (bool changed = true; changed;) {
    changed = false;
    for (auto node = order.rbegin() + 1; node != order.rend(); ++node) {
      int found = -1;
      for (int other : next[*node]) {
        if (meeting[other] < 0) continue;
        while (found >= 0 && found != other) {
          int& lower = rank[found] < rank[other] ? found : other;
          lower = meeting[lower];
        }
        found = other;
      }
      changed = std::exchange(meeting[*node], found) != found || changed;
    }
  }
  for (int i = 0; i < end; ++i) code[i].meeting = meeting[i] < 0 ? end : meeting[i];
}

class KernelParser {
 public:
  explicit KernelParser(const std::set<std::string>& launch_shared)
      : launch_shared_(launch_shared) {
    for (const std::string_view name : kSpecialRegisters) register_named(std::string(name));
  }

  Kernel parse(const std::string& parameters, const std::string& body) {
    std::istringstream list(parameters);
    size_t end = 0;
    for (std::string text; std::getline(list, text, ',');) {
      const Variable parameter(text);
      kernel_.parameters.push_back({parameter.place(end), parameter.bytes});
      kernel_.constants[register_named(parameter.name)] = kernel_.parameters.back().offset;
    }
    std::istringstream statements(body);
    for (std::string text; std::getline(statements, text, ';');) take(text);
    kernel_.shared_bytes = (kernel_.shared_bytes + 15) / 16 * 16;
    for (const std::string& name : launch_shared_)
      kernel_.constants[register_named(name)] = kernel_.shared_bytes;
    for (const auto& [index, label] : branches_)
      kernel_.instructions[index].target = labels_.at(label);
    find_meetings(kernel_.instructions);
    kernel_.registers = static_cast<int>(registers_.size());
    return std::move(kernel_);
  }

 private:
  int register_named(const std::string& name) {
    return registers_.try_emplace(name, static_cast<int>(registers_.size())).first->second;
  }

  void take(std::string text) {
    // Braces at the start only open and close scopes, whose names never clash.
    for (;;) {
      text.erase(0, text.find_first_not_of(" \t\n{}"));
      const size_t colon = text.find(':');
      if (colon == std::string::npos || text.find_first_of(" \t\n") < colon) break;
      labels_[text.substr(0, colon)] = static_cast<int>(kernel_.instructions.size());
      text.erase(0, colon + 1);
    }
    if (text.empty() || text.starts_with(".pragma")) return;
    if (text.starts_with(".reg")) {
      const Words words = words_of(text, ",");
      for (size_t i = 2; i < words.size(); ++i)
        declared_.insert(words[i].substr(0, words[i].find('<')));
    } else if (text.starts_with(".shared")) {
      const Variable variable(text);
      kernel_.constants[register_named(variable.name)] = variable.place(kernel_.shared_bytes);
    } else {
      add_instruction(text);
    }
  }

  void add_instruction(const std::string& text) {
    Words words = words_of(text, ",{}[]|");
    Instruction instruction;
    if (words.front().starts_with('@')) {
      instruction.guard_negated = words.front()[1] == '!';
      instruction.guard = operand(words.front().substr(instruction.guard_negated ? 2 : 1));
      words.erase(words.begin());
    }
    std::string opcode = words.front();
    if (opcode == "bra" || opcode == "bra.uni") {
      instruction.flow = Flow::branch;
      branches_[kernel_.instructions.size()] = words.at(1);
    } else if (opcode == "ret" || opcode == "exit") {
      instruction.flow = Flow::exit;
    } else if (opcode == "bar.sync" && words.size() == 2 && words[1] == "0") {
      instruction.flow = Flow::barrier;
    } else {
      // A move with a vector on one side splits a register, or joins two.
      if (opcode.starts_with("mov.") && words.size() == 4)
        opcode.replace(0, 3, text.find('{') < text.find(',') ? "mov.split" : "mov.join");
      instruction.operation = arithmetic_operation(opcode);
      if (instruction.operation == nullptr) instruction.operation = memory_operation(opcode);
      if (instruction.operation == nullptr) throw Failure("an unknown instruction: " + opcode);
      for (size_t i = 1; i < words.size(); ++i) {
        const size_t plus = words[i].find('+');
        if (plus != std::string::npos) instruction.offset = std::stoll(words[i].substr(plus + 1));
        instruction.operands.push_back(operand(words[i].substr(0, plus)));
      }
    }
    kernel_.instructions.push_back(std::move(instruction));
  }

  int operand(const std::string& word) {
    if (std::isdigit(word[0]) != 0 || word[0] == '-') {
      const uint64_t value = word.starts_with("0f") ? std::stoull(word.substr(2), nullptr, 16)
                                                    : std::stoull(word, nullptr, 0);
      kernel_.constants[register_named(word)] = value;
    } else if (!registers_.contains(word) && !launch_shared_.contains(word) &&
               !declared_.contains(word) && word != "_" &&
               !declared_.contains(word.substr(0, word.find_last_not_of("0123456789") + 1))) {
      throw Failure("an unknown operand: " + word);
    }
    return register_named(word);
  }

  const std::set<std::string>& launch_shared_;
  Kernel kernel_;
  std::map<std::string, int> registers_;
  std::set<std::string> declared_;
  std::map<std::string, int> labels_;
  std::map<size_t, std::string> branches_;
};

}  // namespace

std::map<std::string, Kernel> parse(const std::string& ptx) {
  const std::string text = without_comments(ptx);
  const auto between = [&](size_t open, size_t close) {
    return text.substr(open + 1, close - open - 1);
  };
  std::set<std::string> launch_shared;
  for (size_t at = 0; (at = text.find(".extern .shared", at)) != std::string::npos; ++at)
    launch_shared.insert(words_of(between(at, text.find('[', at)), "").back());
  std::map<std::string, Kernel> kernels;
  for (size_t at = 0; (at = text.find(".entry", at)) != std::string::npos; ++at) {
    const size_t open = text.find('(', at);
    const size_t close = text.find(')', open);
    const size_t body = text.find('{', close);
    size_t end = body;
    for (int depth = 1; depth > 0; depth += text.at(end) == '{' ? 1 : -1)
      end = text.find_first_of("{}", end + 1);
    kernels[words_of(between(at, open), "").back()] =
        KernelParser(launch_shared).parse(between(open, close), between(body, end));
  }
  return kernels;
}

}  // namespace ptx
