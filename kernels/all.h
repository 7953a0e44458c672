/* The source of every kernel in list.h. Only the back ends include this. */
#pragma once

#include "kernels/list.h"
#include "kernels/solve/branch.h"
#include "kernels/solve/descend.h"
#include "kernels/solve/examine.h"
