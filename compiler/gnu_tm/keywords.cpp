// GCC's keywords for transactions, as a plug-in of Clang's preprocessor. include/libtm/gnu_tm.h
// turns each into a pragma, and this replaces the pragma by one of that header's macros. A macro
// alone could see neither what follows a keyword, nor whether a block holds a cancel.
#include <clang/Lex/Pragma.h>
#include <clang/Lex/Preprocessor.h>

#include <algorithm>
#include <vector>

namespace libtm::compiler {
namespace {

using namespace clang;

using Tokens = std::vector<Token>;

bool is_named(const Token& token, StringRef name) {
  return !token.isAnnotation() && token.getIdentifierInfo() != nullptr &&
         token.getIdentifierInfo()->getName() == name;
}

// The text behind one keyword.
class Reader {
 public:
  Reader(Preprocessor& preprocessor, SourceLocation keyword)
      : preprocessor_(preprocessor), keyword_(keyword) {
    preprocessor_.Lex(next_);
  }

  const Token& next() const { return next_; }

  // The only attribute that a keyword can have.
  bool take_outer() {
    if (is_named(next_, "__attribute__")) {
      preprocessor_.Lex(next_);
    } else if (next_.isNot(tok::l_square)) {
      return false;
    }
    const Tokens attribute = take_group();
    preprocessor_.Lex(next_);
    if (attribute.size() != 5 || !is_named(attribute[2], "outer"))
      report("a transaction has no attribute but [[outer]]; remove it");
    return true;
  }

  // From the next token to the bracket that closes it, with its macros expanded.
  Tokens take_group() {
    Tokens group;
    for (int depth = 0;; preprocessor_.Lex(next_)) {
      group.push_back(next_);
      if (next_.isOneOf(tok::l_brace, tok::l_paren, tok::l_square)) ++depth;
      if (next_.isOneOf(tok::r_brace, tok::r_paren, tok::r_square)) --depth;
      if (depth <= 0 || next_.is(tok::eof)) return group;
    }
  }

  void report(StringRef message) const {
    DiagnosticsEngine& diagnostics = preprocessor_.getDiagnostics();
    diagnostics.Report(keyword_, diagnostics.getCustomDiagID(DiagnosticsEngine::Error, "libtm: %0"))
        << message;
  }

  // The parser then sees these in place of the keyword and of all that was read.
  void give(StringRef macro_before, Tokens tokens, StringRef macro_after = {}) const {
    for (Token& token : tokens) token.setFlag(Token::DisableExpand);
    if (!macro_after.empty() && tokens.back().isNot(tok::eof))
      tokens.push_back(identifier(macro_after, tokens.back().getLocation()));
    if (!macro_before.empty()) tokens.insert(tokens.begin(), identifier(macro_before, keyword_));
    auto stream = std::make_unique<Token[]>(tokens.size());
    std::ranges::copy(tokens, stream.get());
    preprocessor_.EnterTokenStream(std::move(stream), tokens.size(),
                                   /*DisableMacroExpansion=*/false, /*IsReinject=*/false);
  }

 private:
  Token identifier(StringRef name, SourceLocation location) const {
    Token token{};
    token.startToken();
    token.setKind(tok::identifier);
    token.setIdentifierInfo(preprocessor_.getIdentifierInfo(name));
    token.setLocation(location);
    return token;
  }

  Preprocessor& preprocessor_;
  SourceLocation keyword_;
  Token next_{};
};

class Keywords : public PragmaHandler {
 public:
  Keywords() : PragmaHandler("libtm_keyword") {}

  void HandlePragma(Preprocessor& preprocessor, PragmaIntroducer introducer,
                    Token& /*name*/) override {
    Token keyword{};
    preprocessor.LexUnexpandedToken(keyword);
    if (keyword.isNot(tok::eod)) preprocessor.DiscardUntilEndOfDirective();
    Reader reader(preprocessor, introducer.Loc);
    if (is_named(keyword, "cancel")) return replace_cancel(reader);
    replace_transaction(reader, is_named(keyword, "relaxed"));
  }

 private:
  struct Transaction {
    bool can_cancel;
    bool has_cancel;
  };

  void replace_cancel(Reader& reader) {
    if (reader.take_outer()) return reader.give("__LIBTM_CANCEL_OUTER", {reader.next()});
    if (open_.empty() || !open_.back().can_cancel) {
      reader.report("__transaction_cancel needs a __transaction_atomic block directly around it");
    } else {
      open_.back().has_cancel = true;
    }
    reader.give("__LIBTM_CANCEL", {reader.next()});
  }

  // Reading the body runs this handler for the keywords in it.
  void replace_transaction(Reader& reader, bool is_relaxed) {
    const bool is_outer = reader.take_outer();
    if (is_outer && (is_relaxed || !open_.empty()))
      reader.report("only an outermost __transaction_atomic can be [[outer]]");
    if (!reader.next().isOneOf(tok::l_brace, tok::l_paren)) {
      reader.report(is_named(reader.next(), "noexcept")
                        ? "a transaction cannot be noexcept; put it in a noexcept function"
                        : "a transaction needs a { block } or an ( expression )");
      return reader.give({}, {reader.next()});
    }
    const bool is_block = reader.next().is(tok::l_brace);
    open_.push_back({is_block && !is_relaxed, false});
    Tokens body = reader.take_group();
    const bool has_cancel = open_.back().has_cancel;
    open_.pop_back();
    if (!is_block)
      return reader.give("__LIBTM_EXPRESSION", std::move(body), "__LIBTM_EXPRESSION_END");
    const char* const inner = has_cancel ? "__LIBTM_CANCELLABLE_BLOCK" : "__LIBTM_BLOCK";
    reader.give(is_outer ? "__LIBTM_OUTER_BLOCK" : inner, std::move(body), "__LIBTM_BLOCK_END");
  }

  std::vector<Transaction> open_;  // around the text that is being read
};

// NOLINTNEXTLINE(cert-err58-cpp): built without exceptions
const PragmaHandlerRegistry::Add<Keywords> registration("libtm_keyword", "GCC's transactions");

}  // namespace
}  // namespace libtm::compiler
