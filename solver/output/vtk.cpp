#include "hmm/solver/output/vtk.hpp"

#include <fmt/core.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <bit>
#include <ostream>

#include "hmm/core/io/atomic_file.hpp"

namespace hmm {
namespace {

constexpr std::string_view byte_order = std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian";

/// The array's size in bytes and then its bytes, as one run of base64. Small pieces keep the text out of memory.
void write_base64(std::ostream& out, std::span<const unsigned char> bytes) {
  constexpr std::size_t piece = 3 << 16;  // a multiple of three, so that only the last one is padded
  const auto size = std::bit_cast<std::array<unsigned char, 8>>(std::uint64_t{bytes.size()});
  std::vector<unsigned char> plain(size.begin(), size.end());
  std::vector<unsigned char> text(piece / 3 * 4 + 1);
  do {
    const auto taken = bytes.first(std::min(piece - plain.size(), bytes.size()));
    plain.insert(plain.end(), taken.begin(), taken.end());
    bytes = bytes.subspan(taken.size());
    const int length = EVP_EncodeBlock(text.data(), plain.data(), static_cast<int>(plain.size()));
    out.write(reinterpret_cast<const char*>(text.data()), length);
    plain.clear();
  } while (!bytes.empty());
}

template <class T>
void write_array(std::ostream& out, std::string_view type, std::string_view name, int components,
                 const std::vector<T>& values) {
  out << fmt::format(R"(<DataArray type="{}" Name="{}" format="binary")", type, name)
      << (components > 1 ? fmt::format(R"( NumberOfComponents="{}">)", components) : ">");
  write_base64(out, {reinterpret_cast<const unsigned char*>(values.data()), values.size() * sizeof(T)});
  out << "</DataArray>\n";
}

void write_grid(std::ostream& out, const Grid& grid) {
  constexpr std::array<std::uint8_t, 3> line_triangle_tetrahedron{3, 5, 10};
  const std::size_t cells = grid.cells.size() / grid.corners;
  std::vector<Index> ends(cells);
  for (std::size_t cell = 0; cell < cells; ++cell) ends[cell] = static_cast<Index>((cell + 1) * grid.corners);

  out << fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{}" header_type="UInt64">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
<Points>
)",
                     byte_order, grid.points.size() / 3, cells);
  write_array(out, "Float64", "Points", 3, grid.points);
  out << "</Points>\n<Cells>\n";
  write_array(out, "Int32", "connectivity", 1, grid.cells);
  write_array(out, "Int32", "offsets", 1, ends);
  write_array(out, "UInt8", "types", 1, std::vector(cells, line_triangle_tetrahedron[grid.corners - 2]));
  out << "</Cells>\n<CellData>\n";
  for (const auto& [name, components, values] : grid.data) write_array(out, "Float64", name, components, values);
  out << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace

void write_vtu(const std::filesystem::path& file, const Grid& grid) {
  replace_file(file, [&](std::ostream& out) { write_grid(out, grid); });
}

std::string frame_name(std::string_view series, std::size_t frame) {
  return fmt::format("{}_{:04}.vtu", series, frame);
}

void write_pvd(const std::filesystem::path& folder, std::string_view series, std::span<const double> times) {
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
  for (std::size_t frame = 0; frame < times.size(); ++frame) {
    text += fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", times[frame], frame_name(series, frame));
  }
  write_file(folder / fmt::format("{}.pvd", series), text + "</Collection>\n</VTKFile>\n");
}

}  // namespace hmm
