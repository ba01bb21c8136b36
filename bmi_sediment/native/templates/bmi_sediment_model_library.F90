#include "fabm_driver.h"

! The FABM model bmi_sediment/bed. This file is the same in every export: the library gives the species, and
! the block in fabm.yaml gives the links to the water.
!
! Each layer's inventory of each species is a bottom state variable, so restarts, masks and MPI are the host's.
! do_bottom takes a whole implicit step of length tau, and hands the host (new - old) / tau as the source.
module bmi_sediment_model_library
   use, intrinsic :: iso_c_binding, only: dp => c_double
   use fabm_types
   use bmi_sediment
   implicit none
   private

   character(*), parameter :: elements(4) = [character(10) :: 'carbon', 'nitrogen', 'phosphorus', 'iron']
   character(*), parameter :: ledgers(3) = [character(8) :: 'buried', 'escaped', 'supplied']
   integer, parameter :: buried = 1, escaped = 2, supplied = 3

   ! A link is "SUBJECT VERB OBJECT FACTOR":
   !    pelagicN sets INPUT         the input gains factor x the variable
   !    pelagicN deposits INPUT     the input gains factor x what settles of the variable
   !    pelagicN returns pelagicM   M gains factor x what settles of N
   !    pelagicN receives FLUX      the variable gains factor x the flux
   !    ELEMENT escapes FLUX        factor x the flux leaves the bed and reaches no pelagic variable
   !    ELEMENT arrives INPUT       factor x the input enters the bed and comes from no pelagic variable
   character(*), parameter :: verbs(6) = [character(8) :: 'sets', 'deposits', 'returns', 'receives', 'escapes', &
                                          'arrives']
   integer, parameter :: sets = 1, deposits = 2, returns = 3, receives = 4, escapes = 5, arrives = 6

   real(dp), parameter :: most_settled = 0.5_dp  ! share of the bottom cell in one step
   real(dp), parameter :: fill_value = -1e12_dp  ! mmol m-3; a state below it is no undershoot

   type :: type_exchange
      integer :: verb, subject, object
      real(dp) :: factor
   end type

   type, extends(type_base_model) :: type_bed
      type(type_bottom_state_variable_id), allocatable :: id_state(:)
      type(type_bottom_state_variable_id) :: id_ledger(size(elements), size(ledgers))
      type(type_state_variable_id), allocatable :: id_pelagic(:)
      type(type_dependency_id), allocatable :: id_rise(:)
      type(type_dependency_id) :: id_temperature, id_salinity, id_thickness
      type(type_global_dependency_id) :: id_host_step
      type(type_bottom_diagnostic_variable_id), allocatable :: id_input(:), id_flux(:), id_diagnostic(:)
      type(type_exchange), allocatable :: exchanges(:)
      logical, allocatable :: settles(:)
      real(dp), allocatable :: volume(:), lowest(:)  ! of each state variable; m3 m-2 and mmol m-3
      real(dp), allocatable :: start_inputs(:)       ! 0 where links add to them, and unset elsewhere
      real(rk) :: time_step
      logical :: starts_empty
      integer :: temperature, salinity, thickness    ! inputs
      integer :: burial(size(elements))              ! fluxes; 0 for an element that the network lacks
   contains
      procedure :: initialize, do_bottom, do_bottom_ppdd
      procedure, private :: check_library, register_layers, register_ledgers, register_outputs, read_links, refuse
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

      call self%check_library()
      call self%get_parameter(self%time_step, 'time_step', 's', 'the host''s longest step, unless it tells FABM', &
                              default=0.0_rk, minimum=0.0_rk)
      call self%register_dependency(self%id_host_step, standard_variables%maximum_time_step, required=.false.)
      call self%register_dependency(self%id_temperature, standard_variables%temperature)
      call self%register_dependency(self%id_salinity, standard_variables%practical_salinity)
      call self%register_dependency(self%id_thickness, standard_variables%cell_thickness)
      self%temperature = sediment_find(sediment_inputs, 'bottom_temperature')
      self%salinity = sediment_find(sediment_inputs, 'bottom_salinity')
      self%thickness = sediment_find(sediment_inputs, 'bottom_thickness')
      call self%register_layers()
      call self%register_ledgers()
      call self%register_outputs(sediment_inputs, self%id_input)
      call self%register_outputs(sediment_fluxes, self%id_flux)
      call self%register_outputs(sediment_diagnostics, self%id_diagnostic)
      call self%read_links()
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

   ! The state has no minimum, because a host's stages may undershoot zero, and its repair would make matter.
   subroutine register_layers(self)
      class(type_bed), intent(inout), target :: self
      real(dp), allocatable :: initial(:)
      type(sediment_variable) :: variable
      character(attribute_length) :: long_name
      integer :: layer, species, element, n

      allocate (initial, source=sediment_initial_state())
      self%starts_empty = .not. any(abs(initial(2:)) > 0)
      allocate (self%id_state(size(initial)), self%volume(size(initial)), self%lowest(size(initial)))
      call self%register_state_variable(self%id_state(1), 'fauna_activity', '1', 'fauna activity', &
                                        initial_value=real(initial(1), rk))
      self%volume(1) = 1
      self%lowest(1) = 0
      n = 1
      do layer = 1, sediment_layer_count()
         do species = 1, sediment_count(sediment_species)
            n = n + 1
            variable = sediment_describe(sediment_species, species)
            self%volume(n) = sediment_volume(layer, species)
            self%lowest(n) = variable%lowest
            ! `bmi-sediment plot` reads the geometry from these words, which is all that hosts write to files.
            write (long_name, '(2a, 3(es15.8, a), a)') variable%short_name, ' from', sediment_depth(layer), ' m to', &
               sediment_depth(layer + 1), ' m, in', self%volume(n), ' m3 m-2 of ', &
               trim(merge('pore water', 'solid     ', index(variable%name, '_pore-water_') > 0))
            call self%register_state_variable(self%id_state(n), layer_name(layer, species), 'mmol m-2', &
                                              trim(long_name), initial_value=real(initial(n)*self%volume(n), rk))
            do element = 1, size(elements)
               call add_to_total(self, element, self%id_state(n), &
                                 sediment_content(sediment_species, species, elements(element)))
            end do
         end do
      end do
   end subroutine

   ! With what has left and entered the host's world, FABM's totals stay constant.
   subroutine register_ledgers(self)
      class(type_bed), intent(inout), target :: self
      character(:), allocatable :: name
      integer :: element, ledger

      do element = 1, size(elements)
         name = trim(elements(element))
         self%burial(element) = sediment_find(sediment_fluxes, 'total_'//name//'_burial')
         do ledger = 1, merge(size(ledgers), 0, self%burial(element) > 0)
            call self%register_state_variable(self%id_ledger(element, ledger), name//'_'//trim(ledgers(ledger)), &
                                              'mmol m-2', name//' '//trim(ledgers(ledger))//' so far', &
                                              initial_value=0.0_rk)
            call add_to_total(self, element, self%id_ledger(element, ledger), &
                              merge(-1.0_dp, 1.0_dp, ledger == supplied))
         end do
      end do
   end subroutine

   subroutine add_to_total(self, element, id, moles)
      class(type_bed), intent(inout), target :: self
      integer, intent(in) :: element
      type(type_bottom_state_variable_id), intent(inout), target :: id
      real(dp), intent(in) :: moles

      if (.not. abs(moles) > 0) return
      select case (elements(element))
      case ('carbon')
         call self%add_to_aggregate_variable(standard_variables%total_carbon, id, real(moles, rk))
      case ('nitrogen')
         call self%add_to_aggregate_variable(standard_variables%total_nitrogen, id, real(moles, rk))
      case ('phosphorus')
         call self%add_to_aggregate_variable(standard_variables%total_phosphorus, id, real(moles, rk))
      case ('iron')  ! FABM counts iron in umol
         call self%add_to_aggregate_variable(standard_variables%total_iron, id, real(1000*moles, rk))
      end select
   end subroutine

   subroutine register_outputs(self, table, ids)
      class(type_bed), intent(inout), target :: self
      integer, intent(in) :: table
      type(type_bottom_diagnostic_variable_id), allocatable, intent(inout), target :: ids(:)
      type(sediment_variable) :: variable
      integer :: n

      allocate (ids(sediment_count(table)))
      do n = 1, size(ids)
         variable = sediment_describe(table, n)
         call self%register_diagnostic_variable(ids(n), variable%short_name, variable%unit, variable%meaning)
      end do
   end subroutine

   subroutine read_links(self)
      class(type_bed), intent(inout), target :: self
      character(attribute_length) :: text, subject, verb, object
      character(attribute_length), allocatable :: pelagic(:)
      integer :: pelagic_count, link_count, n, fault

      call self%get_parameter(pelagic_count, 'pelagic_count', '', 'number of pelagic variables', minimum=1)
      call self%get_parameter(link_count, 'link_count', '', 'number of links', minimum=1)
      allocate (pelagic(pelagic_count), self%id_pelagic(pelagic_count), self%id_rise(pelagic_count))
      allocate (self%exchanges(link_count))
      allocate (self%settles(pelagic_count), source=.false.)
      allocate (self%start_inputs, source=sediment_unset_inputs())
      do n = 1, pelagic_count
         pelagic(n) = numbered('pelagic', n)
         call self%register_state_dependency(self%id_pelagic(n), trim(pelagic(n)), '', numbered('pelagic variable ', n))
      end do

      do n = 1, link_count
         call self%get_parameter(text, numbered('link', n), '', 'subject, verb, object and factor')
         associate (link => self%exchanges(n))
            link = type_exchange(0, 0, 0, huge(1.0_dp))
            read (text, *, iostat=fault) subject, verb, object, link%factor
            if (fault == 0) link%verb = position(verb, verbs)
            select case (link%verb)
            case (sets, deposits, arrives); link%object = sediment_find(sediment_inputs, object)
            case (receives, escapes); link%object = sediment_find(sediment_fluxes, object)
            case (returns); link%object = position(object, pelagic)
            end select
            select case (link%verb)
            case (sets:receives); link%subject = position(subject, pelagic)
            case (escapes:arrives)
               link%subject = position(subject, merge(elements, repeat(' ', len(elements)), self%burial > 0))
            end select
            if (link%subject == 0 .or. link%object == 0 .or. .not. abs(link%factor) < huge(1.0_dp)) &
               call self%fatal_error('initialize', 'Cannot use '//numbered('link', n)//': '//trim(text))
            if (link%verb == sets .or. link%verb == deposits) self%start_inputs(link%object) = 0
            if (link%verb == deposits) self%settles(link%subject) = .true.
         end associate
      end do

      do n = 1, pelagic_count
         if (.not. self%settles(n)) cycle
         call self%register_dependency(self%id_rise(n), trim(pelagic(n))//'_rise', 'm s-1', 'upward speed')
         call self%request_coupling(self%id_rise(n), trim(pelagic(n))//'_w_tot')
      end do
   end subroutine

   subroutine do_bottom(self, _ARGUMENTS_DO_BOTTOM_)
      class(type_bed), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_
      real(dp), dimension(size(self%id_state)) :: old, new
      real(dp), dimension(size(self%id_pelagic)) :: water, settled, gain
      real(dp), dimension(size(self%start_inputs)) :: given, inputs
      real(dp) :: fluxes(size(self%id_flux)), diagnostics(size(self%id_diagnostic))
      real(dp) :: booked(size(elements), size(ledgers)), tau
      integer :: n, ledger, status

      _BOTTOM_LOOP_BEGIN_
         given = self%start_inputs
         _GET_(self%id_thickness, given(self%thickness))
         ! A dry cell exchanges nothing. FABM also probes this routine with zeros for everything.
         if (given(self%thickness) <= 0) then
            inputs = 0
            fluxes = 0
            diagnostics = 0
         else
            tau = 0
            if (self%id_host_step%global_index /= -1) then
               _GET_GLOBAL_(self%id_host_step, tau)
            end if
            tau = max(tau, real(self%time_step, dp))
            if (.not. tau > 0) call self%fatal_error('do_bottom', &
               'This host does not tell FABM its time step. Give it in seconds as the parameter time_step.')
            _GET_(self%id_temperature, given(self%temperature))
            _GET_(self%id_salinity, given(self%salinity))
            settled = 0
            do n = 1, size(water)
               _GET_(self%id_pelagic(n), water(n))
               if (.not. self%settles(n)) cycle
               _GET_(self%id_rise(n), settled(n))
               settled(n) = max(0.0_dp, water(n))*min(max(0.0_dp, -settled(n)), most_settled*given(self%thickness)/tau)
            end do
            do n = 1, size(self%exchanges)
               associate (link => self%exchanges(n))
                  if (link%verb == sets) given(link%object) = given(link%object) + link%factor*water(link%subject)
                  if (link%verb == deposits) given(link%object) = given(link%object) + link%factor*settled(link%subject)
               end associate
            end do

            ! An undershoot is stepped from zero and stays in the host's variable as a debt, so nothing is made.
            do n = 1, size(old)
               _GET_BOTTOM_(self%id_state(n), old(n))
            end do
            if (.not. (self%starts_empty .or. any(abs(old(2:)) > 0))) call self%fatal_error('do_bottom', &
               'The whole sediment state is zero or NaN: the host has not initialized or restored it.')
            old = old/self%volume
            where (old < self%lowest .and. old > fill_value) old = self%lowest
            if (old(1) > 1 .and. old(1) < 2) old(1) = 1
            new = old
            if (sediment_resolve_inputs(given, inputs) > 0) call self%refuse(inputs)
            status = sediment_advance(new, inputs, tau, fluxes)
            if (status == sediment_ok) status = sediment_diagnose(new, inputs, diagnostics)
            if (status /= sediment_ok) call self%fatal_error('do_bottom', 'Sediment: '//sediment_message(status)//'.')

            gain = -settled
            booked = 0
            do n = 1, size(self%exchanges)
               associate (factor => self%exchanges(n)%factor, who => self%exchanges(n)%subject, &
                          what => self%exchanges(n)%object)
                  select case (self%exchanges(n)%verb)
                  case (returns); gain(what) = gain(what) + factor*settled(who)
                  case (receives); gain(who) = gain(who) + factor*fluxes(what)
                  case (escapes); booked(who, escaped) = booked(who, escaped) + factor*fluxes(what)
                  case (arrives); booked(who, supplied) = booked(who, supplied) + factor*max(0.0_dp, inputs(what))
                  end select
               end associate
            end do
            do n = 1, size(gain)
               _ADD_BOTTOM_FLUX_(self%id_pelagic(n), gain(n))
            end do
            new = (new - old)*self%volume/tau
            do n = 1, size(new)
               _ADD_BOTTOM_SOURCE_(self%id_state(n), new(n))
            end do
            do n = 1, size(elements)
               if (self%burial(n) == 0) cycle
               booked(n, buried) = fluxes(self%burial(n))
               do ledger = 1, size(ledgers)
                  _ADD_BOTTOM_SOURCE_(self%id_ledger(n, ledger), booked(n, ledger))
               end do
            end do
         end if
         do n = 1, size(inputs)
            _SET_BOTTOM_DIAGNOSTIC_(self%id_input(n), inputs(n))
         end do
         do n = 1, size(fluxes)
            _SET_BOTTOM_DIAGNOSTIC_(self%id_flux(n), fluxes(n))
         end do
         do n = 1, size(diagnostics)
            _SET_BOTTOM_DIAGNOSTIC_(self%id_diagnostic(n), diagnostics(n))
         end do
      _BOTTOM_LOOP_END_
   end subroutine

   subroutine do_bottom_ppdd(self, _ARGUMENTS_DO_BOTTOM_PPDD_)
      class(type_bed), intent(in) :: self
      _DECLARE_ARGUMENTS_DO_BOTTOM_PPDD_
      call self%fatal_error('do_bottom_ppdd', &
                            'The sediment cannot run under a Patankar scheme. Choose Euler or Runge-Kutta.')
   end subroutine

   subroutine refuse(self, inputs)
      class(type_bed), intent(in) :: self
      real(dp), intent(in) :: inputs(:)
      real(dp) :: resolved(size(inputs))
      type(sediment_variable) :: variable
      character(2*attribute_length) :: text
      integer :: bad

      bad = sediment_resolve_inputs(inputs, resolved)
      variable = sediment_describe(sediment_inputs, bad)
      write (text, '(2a, 3(g0.6, a), 2a)') variable%short_name, ' is ', inputs(bad), ', which is not from ', &
         variable%lowest, ' to ', variable%highest, ' ', variable%unit, '.'
      call self%fatal_error('do_bottom', trim(text))
   end subroutine

   ! FABM's settings ignore case, so without an ending the species Co would start from the values of CO.
   function layer_name(layer, species) result(name)
      integer, intent(in) :: layer, species
      character(:), allocatable :: name
      type(sediment_variable) :: own, other
      integer :: n
      own = sediment_describe(sediment_species, species)
      name = numbered(own%short_name//'_layer_', layer)
      do n = 1, species - 1
         other = sediment_describe(sediment_species, n)
         if (lower(other%short_name) == lower(own%short_name)) name = name//'x'
      end do
   end function

   pure function lower(name)
      character(*), intent(in) :: name
      character(len(name)) :: lower
      integer :: n
      do n = 1, len(name)
         lower(n:n) = achar(ior(iachar(name(n:n)), 32))
      end do
   end function

   function numbered(stem, number) result(name)
      character(*), intent(in) :: stem
      integer, intent(in) :: number
      character(:), allocatable :: name
      character(12) :: digits
      write (digits, '(i0)') number
      name = stem//trim(digits)
   end function

   ! 0 if the name is not among the names.
   pure integer function position(name, names)
      character(*), intent(in) :: name, names(:)
      do position = size(names), 1, -1
         if (names(position) == name) return
      end do
   end function

end module
