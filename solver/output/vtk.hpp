#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "hmm/solver/mesh/mesh_state.hpp"

namespace hmm {

/// Simplices with data on them.
struct Grid {
  struct CellData {
    std::string name;
    int components;
    std::vector<double> values;
  };

  std::vector<double> points;  ///< three coordinates each
  int corners = 0;             ///< per cell: 2, 3 or 4
  std::vector<Index> cells;
  std::vector<CellData> data;
};

/// VTK's XML format for unstructured grids, with the arrays inline in base64.
void write_vtu(const std::filesystem::path& file, const Grid& grid);

/// "solution_0012.vtu".
std::string frame_name(std::string_view series, std::size_t frame);

/// Writes "<series>.pvd", ParaView's index of the frames with their times.
void write_pvd(const std::filesystem::path& folder, std::string_view series, std::span<const double> times);

}  // namespace hmm
