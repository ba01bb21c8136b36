#include "fabm_driver.h"

! Reading and changing a row of the host's cells, and refusing what cannot be right. This file is the same in
! every export.
module bmi_sediment_rows
   use, intrinsic :: iso_c_binding, only: dp => c_double
   use fabm_types
   use bmi_sediment
   use bmi_sediment_variables
   use bmi_sediment_links
   implicit none
   private

   real(dp), parameter :: most_settled = 0.5_dp  ! share of the bottom cell in one step
   real(dp), parameter :: deepest_debt = -50  ! mmol m-2; a layer below it is no undershoot, but a fill value
   real(dp), parameter :: largest_inventory = 1e15_dp  ! mmol m-2; likewise
   real(dp), parameter, public :: longest_interval = 1e7_dp  ! s
   real(dp), parameter :: start_done = 1e-6_dp  ! share of the way to the steady state that may be left
   integer, parameter, public :: is_dry = 0, is_starting = 1, is_exchanging = 2, is_between = 3

   type, extends(type_linked_bed), public :: type_bed_in_water
      type(type_dependency_id) :: id_temperature, id_salinity, id_thickness
      type(type_global_dependency_id) :: id_host_step
      real(rk) :: time_step, interval
      logical :: host_sinks_particles, starts_steady, has_buffers
      integer :: temperature, salinity, thickness  ! inputs
      logical, pointer :: has_told_start => null()
   contains
      procedure :: gather, read_layers, change_layers, require, refuse, refuse_loss
      procedure, private :: host_step
   end type

   ! The cells of one call. The last dimension of each array is the cell.
   type, public :: type_row
      real(dp) :: tau, span  ! s; the host's step, and how far an exchange takes the layers
      integer, allocatable :: phase(:)
      real(dp), allocatable :: lead(:)                     ! s
      real(dp), allocatable :: inputs(:, :), used(:, :)    ! of this moment, and of an exchange
      real(dp), allocatable :: settled(:, :)               ! by pelagic variable, per m2 and s
      real(dp), allocatable :: fluxes(:, :)                ! means over the span
   end type

contains

   real(dp) function host_step(self, _ARGUMENTS_DO_BOTTOM_) result(tau)
      class(type_bed_in_water), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      tau = 0
      if (self%id_host_step%global_index /= -1) then
         _GET_GLOBAL_(self%id_host_step, tau)
      end if
      tau = max(tau, real(self%time_step, dp))
   end function

   ! Reads the water above each cell, and decides what the cell does in this step.
   subroutine gather(self, _ARGUMENTS_DO_BOTTOM_, row)
      class(type_bed_in_water), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      type(type_row), intent(out) :: row
      real(dp) :: given(size(self%start_inputs)), water(size(self%id_pelagic)), speed, fauna, unstarted, stamp
      character(:), allocatable :: fault
      integer :: cells, cell, n

      cells = 0
      _BOTTOM_LOOP_BEGIN_
         cells = cells + 1
      _BOTTOM_LOOP_END_
      if (cells > 1 .and. associated(self%held)) call self%fatal_error('do_bottom', &
         'holds_layers needs a single column, and this host has more. Set holds_layers: false.')
      allocate (row%phase(cells), source=is_dry)
      allocate (row%lead(cells), row%inputs(size(given), cells), row%settled(size(water), cells), source=0.0_dp)
      row%tau = self%host_step(_ARGUMENTS_DO_BOTTOM_)
      row%span = max(row%tau, real(self%interval, dp))
      cell = 0
      _BOTTOM_LOOP_BEGIN_
         cell = cell + 1
         given = self%start_inputs
         _GET_(self%id_thickness, given(self%thickness))
         ! A dry cell exchanges nothing. FABM also probes this routine with zeros for everything.
         if (.not. given(self%thickness) <= 0) then
            if (.not. row%tau > 0) call self%fatal_error('do_bottom', &
               'This host does not tell FABM its time step. Give it in seconds as the parameter time_step.')
            _GET_(self%id_temperature, given(self%temperature))
            _GET_(self%id_salinity, given(self%salinity))
            if (self%id_stress%horizontal_index /= -1) then
               _GET_HORIZONTAL_(self%id_stress, given(self%stress))
               if (given(self%stress) >= 0) given(self%stress) = abs(given(self%stress))  ! -0 would mean not given
            end if
            if (self%accretion > 0) then
               _GET_HORIZONTAL_(self%id_accretion, given(self%accretion))
            end if
            do n = self%first_parameter, size(given)
               if (self%id_parameter(n)%horizontal_index /= -1) then
                  _GET_HORIZONTAL_(self%id_parameter(n), given(n))
               else if (self%id_depth%horizontal_index /= -1) then
                  _GET_HORIZONTAL_(self%id_depth, given(n))
               else if (self%id_still_depth%horizontal_index /= -1) then
                  _GET_HORIZONTAL_(self%id_still_depth, given(n))
                  given(n) = max(given(n), 0.0_dp)  ! a tidal flat may lie above the geoid
               else
                  call self%fatal_error('do_bottom', 'This host does not tell FABM its bottom depth. Supply the '// &
                                        'field water_depth, or give that parameter in the config and export again.')
               end if
            end do
            do n = 1, size(water)
               _GET_(self%id_pelagic(n), water(n))
               if (.not. self%sinks(n)) cycle
               _GET_(self%id_rise(n), speed)
               speed = max(0.0_dp, -speed)
               if (.not. self%host_sinks_particles) speed = min(speed, most_settled*given(self%thickness)/row%tau)
               row%settled(n, cell) = max(0.0_dp, water(n))*speed
            end do
            do n = 1, size(self%exchanges)
               associate (link => self%exchanges(n))
                  if (link%verb == sets) given(link%object) = given(link%object) + link%factor*water(link%subject)
                  if (link%verb == deposits) given(link%object) = given(link%object) + link%factor*row%settled(link%subject, cell)
               end associate
            end do
            if (sediment_resolve_inputs(given, row%inputs(:, cell)) > 0) call self%refuse(given)

            if (associated(self%held)) then
               _GET_BOTTOM_(self%id_stamp, stamp)
               call self%held%follow(stamp, fault)
               if (allocated(fault)) call self%fatal_error('do_bottom', fault)
            end if
            unstarted = 0
            _GET_BOTTOM_(self%id_state(1), fauna)
            if (self%starts_steady) then
               _GET_BOTTOM_(self%id_unstarted, unstarted)
            end if
            if (self%has_buffers) then
               _GET_BOTTOM_(self%id_lead, row%lead(cell))
            end if
            call self%require(abs(fauna - 0.5_dp) < 1.5_dp .and. abs(unstarted) < 2 .and. abs(row%lead(cell)) < longest_interval)
            row%phase(cell) = merge(is_exchanging, is_between, row%lead(cell) < row%tau/2)
            if (unstarted > start_done) row%phase(cell) = is_starting
         end if
      _BOTTOM_LOOP_END_
   end subroutine

   ! The inventories of the cells in a phase, in their order.
   subroutine read_layers(self, _ARGUMENTS_DO_BOTTOM_, row, phase, inventories)
      class(type_bed_in_water), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      type(type_row), intent(in) :: row
      integer, intent(in) :: phase
      real(dp), allocatable, intent(out) :: inventories(:, :)
      real(dp) :: booked
      logical :: is_initial
      integer :: cell, taken, n

      allocate (inventories(size(self%initial), count(row%phase == phase)))
      cell = 0
      taken = 0
      _BOTTOM_LOOP_BEGIN_
         cell = cell + 1
         if (row%phase(cell) == phase) then
            taken = taken + 1
            do n = 1, size(self%id_state)
               _GET_BOTTOM_(self%id_state(n), inventories(n, taken))
            end do
            if (associated(self%held)) inventories(2:, taken) = self%held%layers
            call self%require(.not. any(inventories(:, taken) < deepest_debt .and. self%lowest >= 0 &
                                        .or. inventories(:, taken) > largest_inventory))
            if (.not. has_fractions(inventories(2:, taken)) .and. has_fractions(self%initial(2:))) &
               call self%fatal_error('do_bottom', 'The whole sediment state is zero, NaN or cut to whole numbers: '// &
                                     'the host has not initialized or restored it.')
            is_initial = .not. self%has_told_start
            do n = 1, size(elements)
               if (self%burial(n) == 0 .or. .not. is_initial) cycle
               _GET_BOTTOM_(self%id_ledger(n, buried), booked)
               is_initial = .not. abs(booked) > 0
            end do
            if (is_initial) is_initial = all(abs(inventories(:, taken) - self%initial) <= 1e-6_dp*abs(self%initial) + tiny(1.0))
            if (is_initial) then
               self%has_told_start = .true.
               call self%log_message('The sediment starts from its initial state. If this run is a restart, the host '// &
                                     'has not restored the sediment.')
            end if
         end if
      _BOTTOM_LOOP_END_
   end subroutine

   ! The sources (mmol m-2 s-1) are laid out as the inventories of read_layers.
   subroutine change_layers(self, _ARGUMENTS_DO_BOTTOM_, row, phase, sources)
      class(type_bed_in_water), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      type(type_row), intent(in) :: row
      integer, intent(in) :: phase
      real(dp), intent(in) :: sources(:, :)
      character(:), allocatable :: fault
      real(dp) :: stamp
      integer :: cell, taken, n

      cell = 0
      taken = 0
      _BOTTOM_LOOP_BEGIN_
         cell = cell + 1
         if (row%phase(cell) == phase) then
            taken = taken + 1
            do n = 1, size(self%id_state)
               _ADD_BOTTOM_SOURCE_(self%id_state(n), sources(n, taken))
            end do
            if (associated(self%held)) then
               call self%held%propose(sources(2:, taken)*row%tau, fault)
               if (allocated(fault)) call self%fatal_error('do_bottom', fault)
               _GET_BOTTOM_(self%id_stamp, stamp)
               _ADD_BOTTOM_SOURCE_(self%id_stamp, (self%held%draft_stamp - stamp)/row%tau)
               do n = 1, size(elements)
                  _ADD_BOTTOM_SOURCE_(self%id_held(n), dot_product(self%content(n, :), sources(:, taken)))
               end do
            end if
         end if
      _BOTTOM_LOOP_END_
   end subroutine

   pure logical function has_fractions(values)
      real(dp), intent(in) :: values(:)
      has_fractions = any(abs(values - aint(values)) > 0)
   end function

   subroutine require(self, is_sound)
      class(type_bed_in_water), intent(in) :: self
      logical, intent(in) :: is_sound
      if (.not. is_sound) call self%fatal_error('do_bottom', &
         'The sediment state holds fill values or NaN: the host has not initialized or restored it.')
   end subroutine

   subroutine refuse(self, inputs)
      class(type_bed_in_water), intent(in) :: self
      real(dp), intent(in) :: inputs(:)
      real(dp) :: resolved(size(inputs))
      type(sediment_variable) :: variable
      character(2*attribute_length) :: text
      integer :: bad

      bad = sediment_resolve_inputs(inputs, resolved)
      variable = sediment_describe(sediment_inputs, bad)
      write (text, '(2a, 3(g0.6, a), 2a)') variable%short_name, ' is ', resolved(bad), ', which is not from ', &
         variable%lowest, ' to ', variable%highest, ' ', variable%unit, '.'
      if (resolved(bad) >= variable%lowest .and. resolved(bad) <= variable%highest) &
         text = 'The parameters of a cell do not fit together: a share, or a default that follows them, is out of range.'
      call self%fatal_error('do_bottom', trim(text))
   end subroutine

   ! The fluxes are by cell.
   subroutine refuse_loss(self, fluxes)
      class(type_bed_in_water), intent(in) :: self
      real(dp), intent(in) :: fluxes(:, :)
      type(sediment_variable) :: variable
      integer :: n

      do n = 1, size(self%unclaimed)
         if (.not. any(fluxes(self%unclaimed(n), :) > 0)) cycle
         variable = sediment_describe(sediment_fluxes, self%unclaimed(n))
         call self%fatal_error('do_bottom', 'The bed erodes, but the block does not say what receives '// &
            variable%short_name//', so it would be lost. Use the block of an export that has erodibility in its '// &
            'config, or --host-accretion.')
      end do
   end subroutine

end module
