#include "fabm_driver.h"

! The FABM model bmi_sediment/bed. This file is the same in every export.
!
! At an exchange, the library takes the layers a whole interval ahead, and the host gets (new - old) / tau as
! their source, where tau is its own step. What the layers released is then due, and reaches the water evenly
! until the next exchange. Meanwhile what settles waits. All of these are state variables, and their sources
! always sum to nothing, so any explicit scheme conserves.
module bmi_sediment_model_library
   use, intrinsic :: iso_c_binding, only: dp => c_double
   use fabm_types
   use bmi_sediment
   use bmi_sediment_variables
   use bmi_sediment_links
   use bmi_sediment_rows
   implicit none
   private

   type, extends(type_bed_in_water) :: type_bed
   contains
      procedure :: initialize, do_bottom, do_horizontal, do_bottom_ppdd
      procedure, private :: check_library, check_precision, start, exchange, hand_over, is_left_to_library
   end type

   type, extends(type_base_model_factory) :: type_factory
   contains
      procedure :: create
   end type

   type(type_factory), save, target, public :: bmi_sediment_model_factory

contains

   subroutine create(self, name, model)
      class(type_factory), intent(in) :: self
      character(*), intent(in) :: name
      class(type_base_model), pointer :: model
      if (name == 'bed') allocate (type_bed :: model)
   end subroutine

   subroutine initialize(self, configunit)
      class(type_bed), intent(inout), target :: self
      integer, intent(in) :: configunit
      logical :: output_layers, holds_layers
      real(dp) :: all_the_way

      call keep_heap()
      call self%check_library()
      call self%check_precision()
      call self%get_parameter(self%time_step, 'time_step', 's', 'the host''s longest step, unless it tells FABM', &
                              default=0.0_rk, minimum=0.0_rk)
      call self%get_parameter(self%interval, 'exchange_interval', 's', 'time between solves; 0 is every step', &
                              default=0.0_rk, minimum=0.0_rk, maximum=real(longest_interval/2, rk))
      call self%get_parameter(self%starts_steady, 'steady_start', '', 'start each cell from its own steady state', &
                              default=.false.)
      call self%get_parameter(self%host_sinks_particles, 'host_sinks_particles', '', &
                              'the host itself takes sinking particles out through the bed', default=.false.)
      call self%get_parameter(output_layers, 'output_layers', '', 'put the layers in the default output', default=.false.)
      call self%get_parameter(holds_layers, 'holds_layers', '', 'keep the layers of a single column out of the host''s state', &
                              default=.false.)
      call self%register_dependency(self%id_host_step, standard_variables%maximum_time_step, required=.false.)
      call self%register_dependency(self%id_temperature, standard_variables%temperature)
      call self%register_dependency(self%id_salinity, standard_variables%practical_salinity)
      call self%register_dependency(self%id_thickness, standard_variables%cell_thickness)
      self%temperature = sediment_find(sediment_inputs, 'bottom_temperature')
      self%salinity = sediment_find(sediment_inputs, 'bottom_salinity')
      self%thickness = sediment_find(sediment_inputs, 'bottom_thickness')
      allocate (self%has_told_start, source=.false.)
      call self%register_layers(output_layers, holds_layers)
      call self%register_ledgers()
      call self%register_currents()
      call self%register_inputs()
      call self%read_links()
      call self%register_outputs()
      self%has_buffers = self%interval > 0 .or. self%starts_steady
      if (self%has_buffers) call self%register_buffers(self%settles, output_layers)
      all_the_way = 1
      if (self%starts_steady) call self%register_store(self%id_unstarted, 'unstarted', '1', &
         'share of the way to the steady start that is left', all_the_way, output_layers)
   end subroutine

   ! GOTM allocates its sources at every step. The bed makes them so large that glibc may hand them back to the
   ! system each time, which costs more than the solver. Once it has freed a larger block, it keeps them.
   subroutine keep_heap()
      real(dp), allocatable, volatile :: block(:)
      allocate (block(2**21))  ! 16 MB, never touched; glibc learns from blocks of up to 32 MB
      deallocate (block)
   end subroutine

   subroutine check_library(self)
      class(type_bed), intent(inout), target :: self
      character(attribute_length) :: expected

      if (.not. sediment_library_matches()) call self%fatal_error('initialize', &
         'libbmi_sediment does not match this module: it is from another version of bmi-sediment. '// &
         'Build the host again with the folder that holds the library.')
      call self%get_parameter(expected, 'fingerprint', '', 'the export that this block was written for')
      if (expected /= sediment_fingerprint()) call self%fatal_error('initialize', &
         'libbmi_sediment does not match this block: its fingerprint is '//sediment_fingerprint()//', not '// &
         trim(expected)//'. Use the library and the fabm_sediment.yaml of one export.')
   end subroutine

   subroutine check_precision(self)
      class(type_bed), intent(inout), target :: self
      logical :: accepted

      call self%get_parameter(accepted, 'accept_single_precision', '', 'run although matter is lost', default=.false.)
      if (min(precision(1.0_rk), precision(1.0_rke)) < precision(1.0_dp) .and. .not. accepted) &
         call self%fatal_error('initialize', &
            'This host holds its state in single precision. A step changes deep layers by less than that '// &
            'can show, so the sediment would lose matter. Build the host in double precision, or set '// &
            'accept_single_precision: true, and an exchange_interval of an hour or more to keep the loss small.')
   end subroutine

   subroutine do_bottom(self, _ARGUMENTS_DO_BOTTOM_)
      class(type_bed), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      type(type_row) :: row

      call self%gather(_ARGUMENTS_DO_BOTTOM_, row)
      if (any(row%phase == is_starting)) call self%start(_ARGUMENTS_DO_BOTTOM_, row)
      if (any(row%phase == is_exchanging)) call self%exchange(_ARGUMENTS_DO_BOTTOM_, row)
      call self%hand_over(_ARGUMENTS_DO_BOTTOM_, row)
   end subroutine

   ! Whether an input takes its default, which may follow a deposition or the accretion.
   pure logical function is_left_to_library(self, input)
      class(type_bed), intent(in) :: self
      integer, intent(in) :: input
      is_left_to_library = self%start_inputs(input) < 0 .and. input > self%thickness .and. input /= self%stress
   end function

   ! Moves the layers to the steady state under the cell's parameters and bottom water, and the config's deposition.
   ! One Euler step gets there. Other schemes take several, and know the goal from the way that they have come.
   subroutine start(self, _ARGUMENTS_DO_BOTTOM_, row)
      class(type_bed), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      type(type_row), intent(in) :: row
      real(dp), allocatable :: old(:, :), inputs(:, :), steady(:, :), sources(:, :)
      integer, allocatable :: statuses(:)
      real(dp) :: unstarted(size(row%phase)), volumes(size(self%initial))
      integer :: cell, taken, solved, n, status

      call self%read_layers(_ARGUMENTS_DO_BOTTOM_, row, is_starting, old)
      cell = 0
      _BOTTOM_LOOP_BEGIN_
         cell = cell + 1
         _GET_BOTTOM_(self%id_unstarted, unstarted(cell))
      _BOTTOM_LOOP_END_
      inputs = row%inputs(:, pack([(n, n=1, cell)], row%phase == is_starting .and. unstarted >= 1))
      do n = 1, self%first_parameter - 1
         if (self%settles(n) .or. self%is_left_to_library(n)) inputs(n, :) = sediment_unset
      end do
      allocate (steady(size(old, 1), size(inputs, 2)), statuses(size(inputs, 2)), sources(size(old, 1), size(old, 2)))
      if (sediment_steady_states(steady, inputs, statuses) /= sediment_ok) call self%fatal_error('do_bottom', &
         'No steady state was found for a cell. Set steady_start: false to start from the exported state.')

      cell = 0
      taken = 0
      solved = 0
      volumes(1) = 1
      _BOTTOM_LOOP_BEGIN_
         cell = cell + 1
         if (row%phase(cell) == is_starting) then
            taken = taken + 1
            if (unstarted(cell) >= 1) then
               solved = solved + 1
               status = sediment_volumes(inputs(:, solved), volumes(2:))
               sources(:, taken) = (steady(:, solved)*volumes - old(:, taken))/row%tau
            else
               sources(:, taken) = (old(:, taken) - self%initial)*unstarted(cell)/(1 - unstarted(cell))/row%tau
            end if
            _ADD_BOTTOM_SOURCE_(self%id_unstarted, -unstarted(cell)/row%tau)
            do n = 1, size(elements)
               if (self%burial(n) == 0) cycle
               _ADD_BOTTOM_SOURCE_(self%id_ledger(n, supplied), dot_product(self%content(n, :), sources(:, taken)))
            end do
         end if
      _BOTTOM_LOOP_END_
      call self%change_layers(_ARGUMENTS_DO_BOTTOM_, row, is_starting, sources)
   end subroutine

   ! Solves all the cells that are due in one call of the library.
   subroutine exchange(self, _ARGUMENTS_DO_BOTTOM_, row)
      class(type_bed), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      type(type_row), intent(inout) :: row
      real(dp), allocatable :: old(:, :), new(:, :), volumes(:, :)
      integer, allocatable :: statuses(:)
      real(dp) :: given(size(self%start_inputs)), waiting
      integer :: cell, taken, n, status

      call self%read_layers(_ARGUMENTS_DO_BOTTOM_, row, is_exchanging, old)
      taken = size(old, 2)
      allocate (volumes(size(old, 1), taken), statuses(taken), row%used(size(given), taken), row%fluxes(size(self%id_flux), taken))
      cell = 0
      taken = 0
      _BOTTOM_LOOP_BEGIN_
         cell = cell + 1
         if (row%phase(cell) == is_exchanging) then
            taken = taken + 1
            given = row%inputs(:, cell)
            do n = self%thickness + 1, merge(self%first_parameter - 1, 0, self%has_buffers)
               if (self%is_left_to_library(n)) given(n) = sediment_unset
               if (.not. self%settles(n)) cycle
               _GET_BOTTOM_(self%id_waiting(n), waiting)
               given(n) = (waiting + given(n)*row%tau)/row%span
               if (n /= self%accretion) given(n) = max(0.0_dp, given(n))
            end do
            if (sediment_resolve_inputs(given, row%used(:, taken)) > 0) call self%refuse(given)
            volumes(1, taken) = 1
            status = sediment_volumes(given, volumes(2:, taken))
            ! An undershoot is stepped from zero and stays in the host's variable as a debt, so nothing is made.
            old(:, taken) = old(:, taken)/volumes(:, taken)
            where (old(:, taken) < self%lowest) old(:, taken) = self%lowest
            old(1, taken) = min(old(1, taken), 1.0_dp)
         end if
      _BOTTOM_LOOP_END_
      new = old
      status = sediment_advance_many(new, row%used, row%span, row%fluxes, statuses)
      call self%require(status /= sediment_bad_state)
      if (status /= sediment_ok) call self%fatal_error('do_bottom', 'Sediment: '//sediment_message(status)//'.')
      call self%refuse_loss(row%fluxes)
      new = (new - old)*volumes*(1/row%tau)
      call self%change_layers(_ARGUMENTS_DO_BOTTOM_, row, is_exchanging, new)
   end subroutine

   ! The sources of the water, the ledgers and what is between exchanges.
   subroutine hand_over(self, _ARGUMENTS_DO_BOTTOM_, row)
      class(type_bed), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      type(type_row), intent(in) :: row
      real(dp) :: fluxes(size(self%id_flux)), taken_in(size(self%start_inputs)), gain(size(self%id_pelagic))
      real(dp) :: booked(size(elements), ledger_count), lead, due, released
      integer :: cell, taken, n, flux, ledger

      cell = 0
      taken = 0
      _BOTTOM_LOOP_BEGIN_
         cell = cell + 1
         ! What leaves and enters the layers, per second of this step.
         fluxes = 0
         taken_in = 0
         lead = row%lead(cell)
         if (row%phase(cell) == is_exchanging) then
            taken = taken + 1
            fluxes = row%fluxes(:, taken)*(row%span/row%tau)
            taken_in = max(0.0_dp, row%used(:, taken))*(row%span/row%tau)
            if (self%accretion > 0) taken_in(self%accretion) = row%used(self%accretion, taken)*(row%span/row%tau)
            lead = lead + row%span
         end if
         if (row%phase(cell) /= is_dry) then
            if (self%has_buffers) then
               _ADD_BOTTOM_SOURCE_(self%id_lead, (lead - row%lead(cell))/row%tau - merge(0, 1, row%phase(cell) == is_starting))
               do n = 1, size(taken_in)
                  if (.not. self%settles(n)) cycle
                  _ADD_BOTTOM_SOURCE_(self%id_waiting(n), row%inputs(n, cell) - taken_in(n))
               end do
               do n = 1, size(self%tracked)
                  flux = self%tracked(n)
                  _GET_BOTTOM_(self%id_due(flux), due)
                  released = (due + fluxes(flux)*row%tau)/max(lead, row%tau)
                  _ADD_BOTTOM_SOURCE_(self%id_due(flux), fluxes(flux) - released)
                  fluxes(flux) = released
               end do
            end if
            gain = -row%settled(:, cell)
            if (self%host_sinks_particles) gain = 0
            booked = 0
            do n = 1, size(self%exchanges)
               associate (factor => self%exchanges(n)%factor, who => self%exchanges(n)%subject, &
                          what => self%exchanges(n)%object)
                  select case (self%exchanges(n)%verb)
                  case (returns); gain(what) = gain(what) + factor*row%settled(who, cell)
                  case (receives); gain(who) = gain(who) + factor*fluxes(what)
                  case (escapes); booked(who, escaped) = booked(who, escaped) + factor*fluxes(what)
                  case (arrives); booked(who, supplied) = booked(who, supplied) + factor*taken_in(what)
                  end select
               end associate
            end do
            do n = 1, size(gain)
               _ADD_BOTTOM_FLUX_(self%id_pelagic(n), gain(n))
            end do
            do n = 1, size(elements)
               if (self%burial(n) == 0) cycle
               booked(n, buried) = fluxes(self%burial(n))
               do ledger = 1, ledger_count
                  _ADD_BOTTOM_SOURCE_(self%id_ledger(n, ledger), booked(n, ledger))
               end do
            end do
         end if
         do n = 1, size(taken_in)
            _SET_BOTTOM_DIAGNOSTIC_(self%id_input(n), row%inputs(n, cell))
         end do
         do n = 1, size(self%tracked)
            flux = self%tracked(n)
            _SET_BOTTOM_DIAGNOSTIC_(self%id_flux(flux), fluxes(flux))
         end do
      _BOTTOM_LOOP_END_
   end subroutine

   ! Inventories, process rates and the depth of oxygen. They are 0 in a dry cell.
   subroutine do_horizontal(self, _ARGUMENTS_HORIZONTAL_)
      class(type_bed), intent(in) :: self
      _DECLARE_ARGUMENTS_HORIZONTAL_
      real(dp), dimension(size(self%initial)) :: state, volumes
      real(dp) :: inputs(size(self%id_used)), diagnostics(size(self%id_diagnostic)), stamp
      integer :: n, status

      volumes = 1
      _HORIZONTAL_LOOP_BEGIN_
         diagnostics = 0
         do n = 1, size(inputs)
            _GET_HORIZONTAL_(self%id_used(n), inputs(n))
         end do
         do n = 1, size(self%id_state)
            _GET_BOTTOM_(self%id_state(n), state(n))
         end do
         if (associated(self%held)) then
            _GET_BOTTOM_(self%id_stamp, stamp)
            state(2:) = self%held%with_stamp(stamp)
         end if
         do n = 1, size(self%id_shown_layer)
            _SET_HORIZONTAL_DIAGNOSTIC_(self%id_shown_layer(n), state(n + 1))
         end do
         if (inputs(self%thickness) > 0) then
            status = sediment_volumes(inputs, volumes(2:))
            state = max(state/volumes, self%lowest)
            state(1) = min(state(1), 1.0_dp)
            status = sediment_diagnose(state, inputs, diagnostics)  ! do_bottom reports what is wrong with them
         end if
         do n = 1, size(diagnostics)
            _SET_HORIZONTAL_DIAGNOSTIC_(self%id_diagnostic(n), diagnostics(n))
         end do
      _HORIZONTAL_LOOP_END_
   end subroutine

   subroutine do_bottom_ppdd(self, _ARGUMENTS_DO_BOTTOM_PPDD_)
      class(type_bed), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_PPDD_
      call self%fatal_error('do_bottom_ppdd', &
                            'The sediment cannot run under a Patankar scheme. Choose Euler or Runge-Kutta.')
   end subroutine

end module
