#pragma once

#include <string>
#include <string_view>

#include "hmm/core/formats/dataset.hpp"
#include "hmm/proto/farm.pb.h"

namespace hmm::farm {

/// Text from another machine, made fit for a log or a data set: printable ASCII, at most 200 characters.
std::string printable(std::string_view text);

// The readers throw std::invalid_argument for a wrong shape or a number that is not finite.
RiemannProblem to_problem(const google::protobuf::RepeatedField<double>& inputs);
Sample to_sample(const Result& result, std::size_t replicas);

Result to_result(const Sample& sample);

}  // namespace hmm::farm
