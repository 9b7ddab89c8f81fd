(** The dynamics of the model, averaged over the disorder, is a trace of transfer matrices. *)

From Spinref Require Export Chain Markov.

Definition last_time (o : observable) : nat := match o with m _ t | C _ _ t _ | TG _ _ t _ => t end.
Definition last_site (o : observable) : nat :=
  match o with m i _ => i | C i j _ _ | TG i j _ _ => Nat.max i j end.

Section Definitions.
  Context {E R : numbers}.

  (** Multiply the weights of site [j] at time [s] by [g]. *)
  Definition mark j s (g : E -> spin -> R) (rules : nat -> rule E R) (i : nat) : rule E R :=
    if i =? j then fun t h x => if t =? s then g h x * rules i t h x else rules i t h x else rules i.

  (** The weights of each site, with the observable multiplied in. *)
  Definition marked_rules (p0 : spin -> R) (W : spin -> E -> R) (o : observable) : nat -> rule E R :=
    let plain _ := markov_rule p0 W in
    let read _ x := sign x in
    match o with
    | m i t => mark i t read plain
    | C i j t s => mark j s read (mark i t read plain)
    | TG i j t s => mark j (S s) (fun h x => sign x * (2 * W (flip x) h)) (mark i t read plain)
    end.

  Lemma marked_rules_beyond p0 W o i : last_site o < i -> marked_rules p0 W o i = markov_rule p0 W.
  Proof.
    destruct o; simpl; unfold mark; intros H; now rewrite ?(proj2 (Nat.eqb_neq i _)) by lia.
  Qed.
End Definitions.

Lemma choices_length {A} (lists : list (list A)) t : In t (choices lists) -> length t = length lists.
Proof.
  revert t. induction lists as [|l lists IH]; intros t.
  - now intros [<-|[]].
  - intros (a & b & -> & _ & Hb)%in_pairs. simpl. auto.
Qed.

Section Average.
  Context {E R : numbers} {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Definition site_path (history : list configuration) i : path := map (fun c => c@i) history.

  (** The weight of a history as a product over sites. *)
  Definition weigh N (field : configuration -> nat -> E) (rules : nat -> rule E R) history : R :=
    \prod_(i <- below N) path_weight (rules i) (site_path history i) (map (fun c => field c i) history).

  Lemma weigh_plain N field p0 W start history : (forall c, start c = \prod_(i <- below N) p0 c@i) ->
    weigh N field (fun _ => markov_rule p0 W) history = probability W N field start history.
  Proof.
    intros Hstart. induction history as [|c' past IH]; [now apply product_one|].
    cbn [probability]. rewrite <- IH. unfold weigh. cbn [site_path map path_weight tl].
    rewrite product_mul. f_equal. destruct past; [now rewrite Hstart|easy].
  Qed.

  Lemma weigh_mark N field j s g rules history : j < N -> s < length history ->
    weigh N field (mark j s g rules) history
    = g (match s with O => 0 | S before => field (at_time history before) j end) (at_time history s)@j
      * weigh N field rules history.
  Proof.
    intros Hj Hs. unfold weigh. rewrite <- (product_at N j (fun _ => g _ _) Hj), <- product_mul.
    apply product_ext. intros i _. unfold mark. destruct (Nat.eqb_spec i j) as [->|_]; [|ring].
    transitivity ((if s <? length history
                   then g (match s with O => 0 | S before => field (at_time history before) j end)
                          (at_time history s)@j
                   else 1)
                  * path_weight (rules j) (site_path history j) (map (fun c => field c j) history));
      [clear Hs|now rewrite (proj2 (Nat.ltb_lt _ _) Hs)].
    unfold site_path. induction history as [|c past IH]; [simpl; ring|].
    cbn [map path_weight tl length]. rewrite IH, map_length. clear IH.
    destruct (Nat.eqb_spec (length past) s), (Nat.ltb_spec s (length past)),
      (Nat.ltb_spec s (S (length past))); try lia; [| |ring].
    - subst s. rewrite at_time_now by easy. destruct past as [|c0 past]; cbn [length map hd]; [ring|].
      rewrite at_time_past, at_time_now by (simpl; lia). ring.
    - destruct s; rewrite !at_time_past by lia; ring.
  Qed.

  Lemma value_by_sites N field p0 W start o :
    (forall c, start c = \prod_(i <- below N) p0 c@i) -> well_formed N o = true ->
    value W N field start o
    = sum (tuples (configurations N) (S (last_time o))) (weigh N field (marked_rules p0 W o)).
  Proof.
    intros Hstart Ho%well_formed_spec.
    destruct o; apply sum_ext; intros h Hh%tuples_length; cbn [marked_rules];
      rewrite !weigh_mark, (weigh_plain N field p0 W start h Hstart) by (simpl in Hh; lia); cbn zeta; ring.
  Qed.

  Lemma product_by_index {A} (l : list A) d (f : A -> R) :
    product l f = \prod_(i <- below (length l)) f (nth i l d).
  Proof. rewrite <- (map_nth_below l d) at 1. apply product_map. Qed.

  Let no_bond : bond_class E R := Bond 0 0 [].

  Lemma average_by_sites disorder N n (rules : nat -> rule E R) :
    average disorder N (fun J theta =>
      sum (tuples (configurations N) n) (weigh N (ring_field N J theta) rules))
    = ring_sum disorder (fun i => left_kernel (rules i)) no_bond n N.
  Proof.
    apply sum_ext. intros bs Hbs%tuples_length. unfold paths. rewrite <- (sum_transpose spins up).
    setoid_rewrite mul_sum at 1. rewrite sum_swap. apply sum_ext. intros history _.
    unfold left_kernel, site_weight. rewrite product_mul.
    rewrite (product_rotate N (fun i => bond_weight (nth i bs no_bond))).
    setoid_rewrite <- (Rmul_assoc laws). rewrite <- mul_sum, (product_by_index bs no_bond), Hbs. f_equal.
    pose (term i (theta : E * R) := snd theta * path_weight (rules i) (site_path history i)
      (field_path (bond (nth i bs no_bond)) (bond (nth (right_of N i) bs no_bond)) (fst theta)
         (site_path history (left_of N i)) (site_path history (right_of N i)))).
    pose proof (sum_choices_product (map given_bond bs) (0, 0) term) as H. rewrite map_length, Hbs in H.
    etransitivity; [etransitivity; [|exact H]|]; clear H.
    - apply sum_ext. intros fields Hfields%choices_length. rewrite map_length, Hbs in Hfields.
      unfold weigh. rewrite (product_by_index fields (0, 0)), Hfields, <- product_mul.
      apply product_ext. intros i _. unfold term, field_path, site_path, ring_field. rewrite zip_map.
      now rewrite <- !(map_nth bond), <- (map_nth fst).
    - apply product_ext. intros i Hi%in_below.
      rewrite !nth_map_below by auto using left_of_lt, right_of_lt.
      now rewrite <- (map_nth given_bond).
  Qed.

  Section Observables.
    Context (disorder : list (bond_class E R)) (p0 : spin -> R) (W : spin -> E -> R).
    Context (N : nat) (start : configuration -> R) (o : observable).
    Hypothesis Hstart : forall c, start c = \prod_(i <- below N) p0 c@i.

    Let averaged := average disorder N (fun J theta => value W N (ring_field N J theta) start o).
    Let kernels i := left_kernel (marked_rules p0 W o i).
    Let n := S (last_time o).

    Lemma average_is_ring_sum : well_formed N o = true -> averaged = ring_sum disorder kernels no_bond n N.
    Proof.
      intros Ho. unfold kernels. rewrite <- average_by_sites. do 2 (apply sum_ext; intros ? _).
      f_equal. now apply value_by_sites.
    Qed.

    (** On a ring, every observable is the trace of M^N with the observable's factors put in. *)
    Theorem average_is_trace : well_formed N o = true ->
      averaged = trace (links disorder n)
        (matrix_product (links disorder n) (fun i => transfer_matrix (kernels i)) (pred N)).
    Proof.
      intros Ho. rewrite (trace_is_ring_sum disorder kernels no_bond), average_is_ring_sum by exact Ho.
      apply well_formed_spec in Ho. f_equal. destruct o; lia.
    Qed.

    (** On every long ring it has the same value, which the cavity recursion gives. *)
    Theorem average_on_long_ring :
      is_distribution disorder -> stochastic (markov_rule p0 W) ->
      well_formed N o = true -> (2 * n + last_site o + 1 < N)%nat ->
      let G := left_kernel (markov_rule p0 W) in
      averaged = mass disorder G (fun _ => 1) n
        (sweep disorder kernels n (S (last_site o)) (fixed_message disorder G bond_weight n)).
    Proof.
      intros Hdisorder Hw Ho HN G. rewrite average_is_ring_sum by exact Ho.
      apply (long_ring_sum disorder (left_kernel_causal Hdisorder Hw)); [|exact HN].
      intros i Hi. unfold kernels. now rewrite marked_rules_beyond.
    Qed.
  End Observables.
End Average.
