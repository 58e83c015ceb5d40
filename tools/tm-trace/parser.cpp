#include "parser.hpp"

#include <tm/access.h>

#include <algorithm>
#include <bit>
#include <charconv>

namespace libtm::trace {

using core::is_same_name;
using std::string_view;

namespace {

constexpr unsigned kUsualSize = 4;

constexpr struct {
  const char* name;
  char op;
} kOperators[] = {
    {"sum", TM_ADD},  {"add", TM_ADD}, {"+", TM_ADD},   {"mul", TM_MUL},
    {"prod", TM_MUL}, {"*", TM_MUL},   {"min", TM_MIN}, {"<", TM_MIN},
    {"max", TM_MAX},  {">", TM_MAX},   {"and", TM_AND}, {"&", TM_AND},
    {"or", TM_OR},    {"|", TM_OR},    {"xor", TM_XOR}, {"^", TM_XOR},
};

bool skip_prefix(string_view& text, string_view prefix) {
  if (!is_same_name(text.substr(0, prefix.size()), prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

template <class Number, class... Base>
bool parse_all(string_view text, Number& number, Base... base) {
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), number, base...);
  return error == std::errc() && end == text.data() + text.size();
}

bool parse_unsigned(string_view text, uint64_t& number) {
  const int base = skip_prefix(text, "0x") ? 16 : 10;
  return parse_all(text, number, base);
}

// A real number stands for its bits: the replay is about which accesses meet, not about arithmetic.
bool parse_value(string_view text, unsigned size, uint64_t& bits) {
  const bool is_negative = skip_prefix(text, "-");
  if (!is_negative) skip_prefix(text, "+");
  if (double real = 0; !parse_unsigned(text, bits)) {
    if (text.starts_with('-') || !parse_all(text, real)) return false;
    bits = std::bit_cast<uint64_t>(real) >> (64 - 8 * size);
  }
  if (is_negative) bits = -bits;
  return true;
}

}  // namespace

// Commas, semicolons and blanks all separate, and quotes are dropped, so that a trace survives a
// spreadsheet.
class Parser::Fields {
 public:
  explicit Fields(string_view line) : rest_(line) {}

  // Empty at the end of the line.
  string_view next() {
    while (const size_t length = separator_at(0)) rest_.remove_prefix(length);
    size_t end = 0;
    while (end < rest_.size() && separator_at(end) == 0) ++end;
    const string_view field = rest_.substr(0, end);
    rest_.remove_prefix(end);
    return field;
  }

 private:
  size_t separator_at(size_t at) const {
    if (at == rest_.size()) return 0;
    const char c = rest_[at];
    if (c == ',' || c == ' ' || c == ';' || c == '\t' || c == '"' || c == '\'') return 1;
    return c == '\xc2' && rest_.substr(at, 2) == "\u00a0" ? 2 : 0;
  }

  string_view rest_;
};

bool Parser::fail(string_view field, const char* complaint) {
  constexpr size_t kMostShown = 40;
  problem_.append("'");
  for (const char c : field.substr(0, kMostShown))
    problem_.append("%c", c >= ' ' && c <= '~' ? c : '?');
  problem_.append("%s' %s", field.size() > kMostShown ? "..." : "", complaint);
  return false;
}

bool Parser::move(Place from, Place to, const char* what) {
  constexpr const char* kPlaces[] = {"outside any loop", "between iterations",
                                     "inside an iteration"};
  if (place_ == from) {
    place_ = to;
    return true;
  }
  const char* missing = place_ == Place::outside        ? "LOOP START"
                        : place_ == Place::in_iteration ? "ITERATION END"
                        : from == Place::outside        ? "LOOP END"
                                                        : "ITERATION START";
  problem_.append("%s comes %s; %s is missing before it", what, kPlaces[static_cast<int>(place_)],
                  missing);
  return false;
}

bool Parser::parse_version(string_view comment) {
  Fields fields(comment);
  if (!is_same_name(fields.next(), "libtm") || !is_same_name(fields.next(), "trace")) return true;
  const string_view version = fields.next();
  uint64_t number = 0;
  return !parse_unsigned(version, number) || number == 1 ||
         fail(version,
              "is a version of the format that this tm-trace cannot read; use a later one");
}

bool Parser::parse_marker(string_view first, Fields& fields, Event& event) {
  const bool is_loop = is_same_name(first, "loop");
  if (!is_loop && !is_same_name(first, "iteration")) {
    return fail(
        first, "begins no line of a trace; use RD, WR, RDX, LOOP or ITERATION, or # for a comment");
  }
  const string_view second = fields.next();
  const bool is_start = is_same_name(second, "start");
  if (!is_start && !is_same_name(second, "end")) return fail(second, "is neither START nor END");
  if (const string_view more = fields.next(); !more.empty())
    return fail(more, "is one field too many");
  has_seen_loop_ = true;
  if (is_loop) {
    event.kind = is_start ? Kind::loop_start : Kind::loop_end;
    return is_start ? move(Place::outside, Place::in_loop, "LOOP START")
                    : move(Place::in_loop, Place::outside, "LOOP END");
  }
  event.kind = is_start ? Kind::iteration_start : Kind::iteration_end;
  return is_start ? move(Place::in_loop, Place::in_iteration, "ITERATION START")
                  : move(Place::in_iteration, Place::in_loop, "ITERATION END");
}

bool Parser::parse_access(Fields& fields, Event& event) {
  const string_view address = fields.next();
  if (!parse_unsigned(address, event.address)) {
    return fail(address, "is not an address; write one of up to 64 bits, such as 0x1234");
  }
  const string_view value = fields.next();
  if (value.empty() && event.kind != Kind::read) {
    return fail(address, "has no value after it; WR and RDX need one");
  }
  if (event.kind == Kind::reduce) {
    const string_view name = fields.next();
    for (const auto& known : kOperators) {
      if (is_same_name(name, known.name)) event.op = known.op;
    }
    if (event.op == 0)
      return fail(name, "is not an operator; use sum, mul, min, max, and, or or xor");
  }
  uint64_t size = kUsualSize;
  string_view more = fields.next();
  if (string_view digits = more; skip_prefix(digits, "size=")) {
    if (!parse_unsigned(digits, size) || size > 8 || !std::has_single_bit(size)) {
      return fail(more, "is not a size; use size=1, 2, 4 or 8");
    }
    more = fields.next();
  }
  if (!more.empty()) {
    return fail(more,
                "is one field too many; write numbers with a decimal point and no separators");
  }
  event.size = 1U << std::countr_zero(event.address | size);
  if (!value.empty() && !parse_value(value, event.size, event.value)) {
    return fail(value, "is not a value; write a number, such as 42, -1.5 or 0xff");
  }
  return move(Place::in_iteration, Place::in_iteration, "an access");
}

bool Parser::parse(string_view line, Event& event) {
  event = {};
  const size_t comment = line.find('#');
  if (comment != string_view::npos && !parse_version(line.substr(comment + 1))) return false;
  Fields fields(line.substr(0, comment));
  const string_view first = fields.next();
  if (first.empty() || (first == "..." && Fields(fields).next().empty())) return true;
  if (is_same_name(first, "rd")) {
    event.kind = Kind::read;
  } else if (is_same_name(first, "wr")) {
    event.kind = Kind::write;
  } else if (is_same_name(first, "rdx")) {
    event.kind = Kind::reduce;
  } else {
    return parse_marker(first, fields, event);
  }
  return parse_access(fields, event);
}

bool Parser::finish() {
  if (has_seen_loop_) return move(Place::outside, Place::outside, "the end of the file");
  problem_.append("the file has no LOOP START; capture a trace with the macros of <tm/trace.h>");
  return false;
}

}  // namespace libtm::trace
