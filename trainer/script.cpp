#include "hmm/trainer/script.hpp"

#include <fmt/format.h>

#include <map>
#include <utility>
#include <vector>

namespace hmm::trainer {
namespace {

class Method;

/// A column of numbers in a method that is being written. Arithmetic on it adds lines to that method.
struct Symbol {
  Method* method = nullptr;
  std::string name;
};

class Method {
public:
  Method(std::string_view name, std::string_view arguments)
      : text_(fmt::format("def {}(self, {}):\n", name, arguments)) {}

  /// An expression that was computed before is not computed again.
  Symbol assign(const std::string& expression) {
    const auto [entry, is_new] = known_.try_emplace(expression, fmt::format("t{}", known_.size()));
    if (is_new) text_ += fmt::format("    {} = {}\n", entry->second, expression);
    return {this, entry->second};
  }

  /// A matrix of another width fails to unpack.
  template <std::size_t width>
  std::array<Symbol, width> columns_of(std::string_view matrix) {
    std::array<Symbol, width> columns;
    for (std::size_t i = 0; i < width; ++i) columns[i] = {this, fmt::format("{}{}", matrix, i)};
    text_ += fmt::format("    {} = torch.unbind({}, 1)\n", names_of(columns), matrix);
    return columns;
  }

  std::string returning(std::span<const Symbol> columns) const {
    return text_ + fmt::format("    return torch.stack([{}], 1)\n", names_of(columns));
  }

private:
  static std::string names_of(std::span<const Symbol> columns) {
    std::string names;
    for (const Symbol& column : columns) names += (names.empty() ? "" : ", ") + column.name;
    return names;
  }

  std::string text_;
  std::map<std::string, std::string> known_;
};

Symbol call(std::string_view function, const Symbol& x) {
  return x.method->assign(fmt::format("torch.{}({})", function, x.name));
}
Symbol call(std::string_view function, const Symbol& x, const Symbol& y) {
  return x.method->assign(fmt::format("torch.{}({}, {})", function, x.name, y.name));
}
Symbol call(std::string_view function, const Symbol& x, double y) {
  return x.method->assign(fmt::format("torch.{}({}, {:.16e})", function, x.name, y));
}

Symbol operator+(const Symbol& x, const Symbol& y) { return call("add", x, y); }
Symbol operator-(const Symbol& x, const Symbol& y) { return call("sub", x, y); }
Symbol operator*(const Symbol& x, const Symbol& y) { return call("mul", x, y); }
Symbol operator/(const Symbol& x, const Symbol& y) { return call("div", x, y); }
Symbol operator+(const Symbol& x, double y) { return call("add", x, y); }
Symbol operator-(const Symbol& x, double y) { return call("sub", x, y); }
Symbol operator/(const Symbol& x, double y) { return call("div", x, y); }
Symbol operator+(double x, const Symbol& y) { return call("add", y, x); }
Symbol operator-(double x, const Symbol& y) { return call("rsub", y, x); }
Symbol operator*(double x, const Symbol& y) { return call("mul", y, x); }
Symbol operator/(double x, const Symbol& y) { return x * call("reciprocal", y); }
Symbol erfc(const Symbol& x) { return call("erfc", x); }
Symbol exp(const Symbol& x) { return call("exp", x); }
Symbol sqrt(const Symbol& x) { return call("sqrt", x); }
Symbol sigmoid(const Symbol& x) { return call("sigmoid", x); }
Symbol softplus(const Symbol& x) { return call("softplus", x); }
Symbol positive_part(const Symbol& x) { return call("relu", x); }

Inputs<Symbol> inputs_in(Method& method) { return Inputs<Symbol>::from_row(method.columns_of<7>("inputs")); }
Features<Symbol> features_in(Method& method) { return Features<Symbol>::from_row(method.columns_of<7>("features")); }

std::string mass_layers(const LayerConstants& constants) {
  Method encode("encode", "inputs");
  const auto encoded = layer::Mass::encode(constants, inputs_in(encode));
  Method resolve("resolve", "inputs, coefficients");
  const auto inputs = inputs_in(resolve);
  const auto outputs =
      layer::Mass::resolve(constants, inputs, resolve.columns_of<layer::Mass::coefficient_count>("coefficients"));
  return encode.returning(encoded) + resolve.returning(outputs);
}

std::string thermodynamic_layers(const LayerConstants& constants) {
  using Layers = layer::Thermodynamic;
  Method encode("encode", "inputs, features");
  const auto inputs_to_encode = inputs_in(encode);
  const auto encoded = Layers::encode(constants, inputs_to_encode, features_in(encode));
  Method resolve("resolve", "inputs, features, coefficients");
  const auto inputs = inputs_in(resolve);
  const auto features = features_in(resolve);
  const auto answer =
      Layers::resolve(constants, inputs, features, resolve.columns_of<Layers::coefficient_count>("coefficients"));
  std::vector<Symbol> columns(answer.outputs.begin(), answer.outputs.end());
  columns.push_back(answer.load);
  return encode.returning(encoded) + resolve.returning(columns);
}

std::string network(int hidden_layers) {
  std::string text = "def network(self, encoded):\n    x = torch.addcmul(self.offset, encoded, self.scale)\n";
  for (int i = 0; i < hidden_layers; ++i) {
    text += fmt::format("    x = torch.elu(torch.addmm(self.bias_{0}, x, self.weight_{0}))\n", i);
  }
  return text + fmt::format("    return torch.addmm(self.bias_{0}, x, self.weight_{0})\n", hidden_layers);
}

}  // namespace

std::string torchscript_source(Constraints constraints, const LayerConstants& constants, int hidden_layers) {
  const bool mass = constraints == Constraints::mass;
  return (mass ? mass_layers(constants) : thermodynamic_layers(constants)) + network(hidden_layers) +
         fmt::format(
             "def solve(self, {0}):\n"
             "    return self.resolve({0}, self.network(self.encode({0})))\n"
             "def forward(self, {0}):\n"
             "    return self.solve({0})[:, :9]\n",
             mass ? "inputs" : "inputs, features");
}

}  // namespace hmm::trainer
